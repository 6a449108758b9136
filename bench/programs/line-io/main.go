// A filter that reads, splits, parses and formats each line of its input.
package main

import (
	"bufio"
	"fmt"
	"os"
	"strconv"
	"strings"
)

func cost(fields []string) (int, error) {
	if len(fields) != 3 {
		return 0, fmt.Errorf("expected 3 fields, found %d", len(fields))
	}
	quantity, err := strconv.Atoi(fields[1])
	if err != nil {
		return 0, err
	}
	price, err := strconv.Atoi(fields[2])
	if err != nil {
		return 0, err
	}
	return quantity * price, nil
}

func main() {
	scanner := bufio.NewScanner(os.Stdin)
	out := bufio.NewWriter(os.Stdout)
	defer out.Flush()
	total := 0
	for number := 1; scanner.Scan(); number++ {
		fields := strings.Fields(scanner.Text())
		cents, err := cost(fields)
		if err != nil {
			fmt.Fprintln(os.Stderr, "line", number, err)
			os.Exit(1)
		}
		total += cents
		fmt.Fprintf(out, "%d %-8s %d.%02d\n", number, fields[0], cents/100, cents%100)
	}
	fmt.Fprintln(out, "total", total)
}
