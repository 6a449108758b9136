// The Mandelbrot set: a chain of dependent float operations with an early exit.
package main

import "fmt"

const (
	size  = 2000
	limit = 200
)

func escapeTime(cx, cy float64) int {
	x, y := 0.0, 0.0
	for i := 0; i < limit; i++ {
		if x*x+y*y > 4 {
			return i
		}
		x, y = x*x-y*y+cx, 2*x*y+cy
	}
	return limit
}

func main() {
	inside, total := 0, 0
	for row := 0; row < size; row++ {
		for column := 0; column < size; column++ {
			steps := escapeTime(3*float64(column)/size-2, 3*float64(row)/size-1.5)
			total += steps
			if steps == limit {
				inside++
			}
		}
	}
	fmt.Println(inside, total)
}
