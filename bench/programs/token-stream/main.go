// Tokens pulled through a chain of interfaces: substrings, subslices and pointers to fields.
package main

import "fmt"

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

type Token struct {
	text, line string
	count      *int // the field that tallies this kind of token
}

type Source interface {
	next() (Token, bool)
}

type Scanner struct {
	lines          []string
	offset         int
	words, numbers int
}

func (s *Scanner) next() (Token, bool) {
	if len(s.lines) == 0 {
		return Token{}, false
	}
	line, end := s.lines[0], s.offset
	for line[end] != ' ' {
		end++
	}
	token := Token{line[s.offset:end], line, &s.words}
	if token.text[0] <= '9' {
		token.count = &s.numbers
	}
	s.offset = end + 1
	if s.offset == len(line) {
		s.lines, s.offset = s.lines[1:], 0
	}
	return token, true
}

// Drops the ending of plurals, so that both forms of a word compare equal.
type Stemmer struct {
	source Source
}

func (s *Stemmer) next() (Token, bool) {
	token, ok := s.source.next()
	if last := len(token.text) - 1; last > 0 && token.text[last] == 's' {
		token.text = token.text[:last]
	}
	return token, ok
}

type Deduplicator struct {
	source   Source
	previous Token
}

func (d *Deduplicator) next() (Token, bool) {
	for {
		token, ok := d.source.next()
		if !ok || token.text != d.previous.text {
			d.previous = token
			return token, ok
		}
	}
}

type Sink interface {
	accept(phrase []Token)
}

type Digest struct {
	hash int
}

func (d *Digest) accept(phrase []Token) {
	for _, token := range phrase {
		*token.count += 1
		d.hash = (d.hash*31 + len(token.text) + len(token.line)) & 0xFFFFFFF
	}
}

type Report struct {
	lines   int
	digests [2]Digest
}

func drain(source Source, sinks []Sink) {
	var phrase []Token
	for token, ok := source.next(); ok; token, ok = source.next() {
		phrase = append(phrase, token)
		if len(phrase) == 6 {
			for i, sink := range sinks {
				sink.accept(phrase[3*i : 3*i+3])
			}
			phrase = phrase[:0]
		}
	}
}

func main() {
	vocabulary := []string{"ship", "ships", "to", "harbour", "7", "crates", "of", "1250", "figs"}
	lines := make([]string, 2000)
	for i := range lines {
		for range 3 + randomBelow(10) {
			lines[i] += vocabulary[randomBelow(len(vocabulary))] + " "
		}
	}
	report, words, numbers := &Report{}, 0, 0
	for round := range 430 {
		scanner := &Scanner{lines: lines[round%100:]}
		report.lines += len(scanner.lines)
		drain(&Deduplicator{source: &Stemmer{scanner}}, []Sink{&report.digests[0], &report.digests[1]})
		words += scanner.words
		numbers += scanner.numbers
	}
	fmt.Println(report.lines, words, numbers, report.digests[0].hash, report.digests[1].hash)
}
