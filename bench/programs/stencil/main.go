// Heat spreading over a plate: a five-point stencil on a flat slice of floats.
package main

import "fmt"

type Grid struct {
	width, height int
	cells         []float64
}

func newGrid(width, height int) *Grid {
	grid := &Grid{width, height, make([]float64, width*height)}
	for i := range grid.cells {
		grid.cells[i] = float64(20 + i*i%61)
	}
	return grid
}

func (g *Grid) at(x, y int) float64 {
	return g.cells[y*g.width+x]
}

func diffuse(from, to *Grid, rate float64) {
	for y := 1; y < from.height-1; y++ {
		for x := 1; x < from.width-1; x++ {
			here := from.at(x, y)
			around := from.at(x-1, y) + from.at(x+1, y) + from.at(x, y-1) + from.at(x, y+1)
			to.cells[y*to.width+x] = here + rate*(around-4*here)
		}
	}
}

func main() {
	current, next := newGrid(300, 200), newGrid(300, 200)
	for step := 0; step < 2500; step++ {
		diffuse(current, next, 0.2)
		current, next = next, current
	}
	total := 0.0
	for _, heat := range current.cells {
		total += heat
	}
	fmt.Println(int(total*1000), int(current.at(150, 100)*1e6))
}
