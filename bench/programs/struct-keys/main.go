// The game of life on an unbounded board: maps keyed by a struct, rebuilt each generation.
package main

import "fmt"

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

type Point struct {
	x, y int
}

func step(alive map[Point]bool) map[Point]bool {
	neighbours := map[Point]int{}
	for cell := range alive {
		for dy := -1; dy <= 1; dy++ {
			for dx := -1; dx <= 1; dx++ {
				if dx != 0 || dy != 0 {
					neighbours[Point{cell.x + dx, cell.y + dy}]++
				}
			}
		}
	}
	next := map[Point]bool{}
	for cell, count := range neighbours {
		if count == 3 || count == 2 && alive[cell] {
			next[cell] = true
		}
	}
	return next
}

func main() {
	alive := map[Point]bool{}
	for i := 0; i < 12_000; i++ {
		x := randomBelow(160)
		y := randomBelow(160)
		alive[Point{x, y}] = true
	}
	for generation := 0; generation < 300; generation++ {
		alive = step(alive)
	}
	total := 0
	for cell := range alive {
		total += cell.x*1000 + cell.y
	}
	fmt.Println(len(alive), total)
}
