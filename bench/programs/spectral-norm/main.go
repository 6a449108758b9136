// The spectral norm of an implicit matrix, by the power method: a small function in a hot loop.
package main

import (
	"fmt"
	"math"
)

func element(i, j int) float64 {
	return 1 / float64((i+j)*(i+j+1)/2+i+1)
}

func multiply(in, out []float64) {
	for i := range out {
		total := 0.0
		for j, value := range in {
			total += element(i, j) * value
		}
		out[i] = total
	}
}

func multiplyTransposed(in, out []float64) {
	for i := range out {
		total := 0.0
		for j, value := range in {
			total += element(j, i) * value
		}
		out[i] = total
	}
}

func multiplyBoth(in, out []float64) {
	middle := make([]float64, len(in))
	multiply(in, middle)
	multiplyTransposed(middle, out)
}

func main() {
	const size = 3000
	u := make([]float64, size)
	v := make([]float64, size)
	for i := range u {
		u[i] = 1
	}
	for round := 0; round < 10; round++ {
		multiplyBoth(u, v)
		multiplyBoth(v, u)
	}
	uv, vv := 0.0, 0.0
	for i := range u {
		uv += u[i] * v[i]
		vv += v[i] * v[i]
	}
	fmt.Println(int(math.Sqrt(uv/vv) * 1e9))
}
