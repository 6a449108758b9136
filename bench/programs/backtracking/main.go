// Counting queens' placements and knights' tours: recursion that changes and restores shared state.
package main

import "fmt"

type Queens struct {
	size                     int
	columns, rising, falling []bool
}

func (q *Queens) place(row int) int {
	if row == q.size {
		return 1
	}
	solutions := 0
	for column := 0; column < q.size; column++ {
		up, down := row+column, row-column+q.size
		if q.columns[column] || q.rising[up] || q.falling[down] {
			continue
		}
		q.columns[column], q.rising[up], q.falling[down] = true, true, true
		solutions += q.place(row + 1)
		q.columns[column], q.rising[up], q.falling[down] = false, false, false
	}
	return solutions
}

const side = 5

type Move struct {
	dx, dy int
}

var moves = [8]Move{{1, 2}, {2, 1}, {2, -1}, {1, -2}, {-1, -2}, {-2, -1}, {-2, 1}, {-1, 2}}

func countTours(visited *[side][side]bool, x, y, remaining int) int {
	if remaining == 0 {
		return 1
	}
	visited[y][x] = true
	tours := 0
	for _, move := range moves {
		nx, ny := x+move.dx, y+move.dy
		if nx >= 0 && nx < side && ny >= 0 && ny < side && !visited[ny][nx] {
			tours += countTours(visited, nx, ny, remaining-1)
		}
	}
	visited[y][x] = false
	return tours
}

func main() {
	for size := 8; size <= 12; size++ {
		queens := Queens{size, make([]bool, size), make([]bool, 2*size), make([]bool, 2*size)}
		fmt.Println(size, queens.place(0))
	}
	var visited [side][side]bool
	for start := 0; start <= side*side/2; start++ {
		fmt.Println(start, countTours(&visited, start%side, start/side, side*side-1))
	}
}
