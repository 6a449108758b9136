// Products of square matrices held as slices of rows, in both of the usual loop orders.
package main

import "fmt"

func newMatrix(size int) [][]float64 {
	rows := make([][]float64, size)
	for i := range rows {
		rows[i] = make([]float64, size)
	}
	return rows
}

func productByColumns(a, b [][]float64) [][]float64 {
	size := len(a)
	c := newMatrix(size)
	for i := 0; i < size; i++ {
		for j := 0; j < size; j++ {
			total := 0.0
			for k := 0; k < size; k++ {
				total += a[i][k] * b[k][j]
			}
			c[i][j] = total
		}
	}
	return c
}

func productByRows(a, b [][]float64) [][]float64 {
	size := len(a)
	c := newMatrix(size)
	for i := 0; i < size; i++ {
		for k := 0; k < size; k++ {
			for j := 0; j < size; j++ {
				c[i][j] += a[i][k] * b[k][j]
			}
		}
	}
	return c
}

func checksum(matrix [][]float64) int {
	total := 0.0
	for _, row := range matrix {
		for _, value := range row {
			total += value
		}
	}
	return int(total * 1000)
}

func main() {
	const size = 500
	a, b := newMatrix(size), newMatrix(size)
	for i := 0; i < size; i++ {
		for j := 0; j < size; j++ {
			a[i][j] = float64((i*7+j*3)%23) / 16
			b[i][j] = float64((i*5+j*11)%19) / 32
		}
	}
	fmt.Println(checksum(productByColumns(a, b)))
	fmt.Println(checksum(productByRows(b, a)))
}
