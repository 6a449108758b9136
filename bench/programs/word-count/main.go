// Word frequencies of generated texts: scanning a string, substrings and a map with string keys.
package main

import "fmt"

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

func newVocabulary(size int) []string {
	words := make([]string, size)
	for i := range words {
		letters := make([]byte, 2+randomBelow(10))
		for j := range letters {
			letters[j] = byte('a' + randomBelow(26))
		}
		words[i] = string(letters)
	}
	return words
}

// newText favours the early words, as real text favours a few.
func newText(vocabulary []string, length int) string {
	var text []byte
	for i := 0; i < length; i++ {
		limit := 1 + len(vocabulary)>>randomBelow(12)
		text = append(text, vocabulary[randomBelow(limit)%len(vocabulary)]...)
		text = append(text, ' ')
	}
	return string(text)
}

func countWords(text string) map[string]int {
	counts := map[string]int{}
	start := 0
	for i := 0; i < len(text); i++ {
		if text[i] == ' ' {
			counts[text[start:i]]++
			start = i + 1
		}
	}
	return counts
}

func main() {
	vocabulary := newVocabulary(50_000)
	for round := 0; round < 12; round++ {
		counts := countWords(newText(vocabulary, 500_000))
		commonest, most := "", 0
		for word, count := range counts {
			if count > most || count == most && word < commonest {
				commonest, most = word, count
			}
		}
		fmt.Println(len(counts), commonest, most)
	}
}
