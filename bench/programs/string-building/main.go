// Reports put together from small pieces: +, +=, strconv.Itoa, strings.Join and strings.Builder.
package main

import (
	"fmt"
	"strconv"
	"strings"
)

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

var syllables = []string{"an", "bel", "cor", "da", "el", "fin", "gra", "hol", "is", "jun"}

func randomName() string {
	name := ""
	for count := 2 + randomBelow(4); count > 0; count-- {
		name += syllables[randomBelow(len(syllables))]
	}
	return name
}

func record(id int) string {
	name := randomName()
	scores := make([]string, 1+randomBelow(5))
	for i := range scores {
		scores[i] = strconv.Itoa(randomBelow(100_000))
	}
	return "id=" + strconv.Itoa(id) + " name=" + name + " scores=[" + strings.Join(scores, ", ") + "]"
}

func report(records int) string {
	var text strings.Builder
	for id := 0; id < records; id++ {
		text.WriteString(record(id))
		text.WriteByte('\n')
	}
	return text.String()
}

func main() {
	length := 0
	var hash uint32
	for round := 0; round < 100; round++ {
		text := report(10_000)
		length += len(text)
		for i := 0; i < len(text); i += 7 {
			hash = hash*31 + uint32(text[i])
		}
	}
	fmt.Println(length, hash)
}
