// Edit distance and the knapsack problem: tables held as slices of rows.
package main

import "fmt"

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

func newTable(rows, columns int) [][]int {
	table := make([][]int, rows)
	for i := range table {
		table[i] = make([]int, columns)
	}
	return table
}

func randomStrand(length int) string {
	letters := make([]byte, length)
	for i := range letters {
		letters[i] = "ACGT"[randomBelow(4)]
	}
	return string(letters)
}

func editDistance(a, b string) int {
	cost := newTable(len(a)+1, len(b)+1)
	for i := 0; i <= len(a); i++ {
		cost[i][0] = i
	}
	for j := 0; j <= len(b); j++ {
		cost[0][j] = j
	}
	for i := 1; i <= len(a); i++ {
		for j := 1; j <= len(b); j++ {
			if a[i-1] == b[j-1] {
				cost[i][j] = cost[i-1][j-1]
			} else {
				cost[i][j] = 1 + min(cost[i-1][j-1], cost[i-1][j], cost[i][j-1])
			}
		}
	}
	return cost[len(a)][len(b)]
}

type Item struct {
	weight, value int
}

func knapsack(items []Item, capacity int) int {
	best := newTable(len(items)+1, capacity+1)
	for i, item := range items {
		for room := 0; room <= capacity; room++ {
			best[i+1][room] = best[i][room]
			if item.weight <= room {
				best[i+1][room] = max(best[i][room], best[i][room-item.weight]+item.value)
			}
		}
	}
	return best[len(items)][capacity]
}

func main() {
	for round := 0; round < 50; round++ {
		a := randomStrand(1000)
		b := randomStrand(1200)
		items := make([]Item, 200)
		for i := range items {
			items[i].weight = 1 + randomBelow(100)
			items[i].value = 1 + randomBelow(500)
		}
		fmt.Println(editDistance(a, b), knapsack(items, 5000))
	}
}
