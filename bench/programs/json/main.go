// Parses a JSON document into a tree of values with the standard library, and walks the tree.
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
)

type Totals struct {
	values, textBytes, wholeParts int
}

func (totals *Totals) add(value any) {
	totals.values++
	switch value := value.(type) {
	case float64:
		totals.wholeParts += int(value)
	case string:
		totals.textBytes += len(value)
	case []any:
		for _, item := range value {
			totals.add(item)
		}
	case map[string]any:
		for key, member := range value {
			totals.textBytes += len(key)
			totals.add(member)
		}
	}
}

func main() {
	input, err := io.ReadAll(os.Stdin)
	if err != nil {
		panic(err)
	}
	var totals Totals
	for range 8 {
		var value any
		if err := json.Unmarshal(input, &value); err != nil {
			panic(err)
		}
		totals.add(value)
	}
	fmt.Println(totals)
}
