// Pancake flips over every permutation: short, unpredictable loops on small slices.
package main

import "fmt"

func countFlips(stack []int) int {
	flips := 0
	for stack[0] != 0 {
		for i, j := 0, stack[0]; i < j; i, j = i+1, j-1 {
			stack[i], stack[j] = stack[j], stack[i]
		}
		flips++
	}
	return flips
}

// advance steps to the next permutation by rotating a prefix, and reports whether there was one.
func advance(order, rotations []int) bool {
	for last := 1; last < len(order); last++ {
		first := order[0]
		for i := 0; i < last; i++ {
			order[i] = order[i+1]
		}
		order[last] = first
		rotations[last]++
		if rotations[last] <= last {
			return true
		}
		rotations[last] = 0
	}
	return false
}

func fannkuch(n int) (checksum, most int) {
	order := make([]int, n)
	stack := make([]int, n)
	rotations := make([]int, n)
	for i := range order {
		order[i] = i
	}
	for sign := 1; ; sign = -sign {
		copy(stack, order)
		flips := countFlips(stack)
		checksum += sign * flips
		most = max(most, flips)
		if !advance(order, rotations) {
			return checksum, most
		}
	}
}

func main() {
	for _, n := range []int{7, 8, 9, 10, 10} {
		checksum, most := fannkuch(n)
		fmt.Println(n, checksum, most)
	}
}
