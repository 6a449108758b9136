// Maps with integer keys, from small to large: growth, updates, hits, misses and iteration.
package main

import "fmt"

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

func exercise(keys, operations int) {
	totals := map[int]int{}
	for i := 0; i < operations; i++ {
		totals[randomBelow(keys)*7] += i
	}
	hits, found := 0, 0
	for i := 0; i < operations; i++ {
		if total, ok := totals[randomBelow(2*keys)*7]; ok {
			hits++
			found += total
		}
	}
	mixed := 0
	for key, total := range totals {
		mixed += key ^ total
	}
	fmt.Println(len(totals), hits, found, mixed)
}

func main() {
	for keys := 1000; keys <= 1_000_000; keys *= 10 {
		exercise(keys, 1_500_000)
	}
}
