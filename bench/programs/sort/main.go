// Quicksort and merge sort on random integers: unpredictable branches and subslices.
package main

import "fmt"

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

func insertionSort(values []int) {
	for i := 1; i < len(values); i++ {
		value := values[i]
		j := i
		for j > 0 && values[j-1] > value {
			values[j] = values[j-1]
			j--
		}
		values[j] = value
	}
}

func quickSort(values []int) {
	if len(values) <= 12 {
		insertionSort(values)
		return
	}
	pivot := values[len(values)/2]
	i, j := 0, len(values)-1
	for i <= j {
		for values[i] < pivot {
			i++
		}
		for values[j] > pivot {
			j--
		}
		if i <= j {
			values[i], values[j] = values[j], values[i]
			i++
			j--
		}
	}
	quickSort(values[:j+1])
	quickSort(values[i:])
}

func mergeSort(values, spare []int) {
	if len(values) < 2 {
		return
	}
	middle := len(values) / 2
	mergeSort(values[:middle], spare)
	mergeSort(values[middle:], spare)
	copy(spare, values[:middle])
	left, right := 0, middle
	for out := 0; left < middle; out++ {
		if right == len(values) || spare[left] <= values[right] {
			values[out] = spare[left]
			left++
		} else {
			values[out] = values[right]
			right++
		}
	}
}

func checksum(values []int) int {
	total := 0
	for _, value := range values {
		total = (total*31 + value) % 1_000_000_007
	}
	return total
}

func main() {
	const count = 2_000_000
	first := make([]int, count)
	for i := range first {
		first[i] = randomBelow(1_000_000_000)
	}
	second := make([]int, count)
	copy(second, first)
	quickSort(first)
	mergeSort(second, make([]int, count/2))
	fmt.Println(checksum(first), checksum(second))
}
