// Queries on the columns of a table: integer sums, counts and linear searches at four widths.
package main

import "fmt"

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

type Integer interface {
	uint8 | int16 | int32 | int64
}

type Sales struct {
	regions   []uint8
	changes   []int16
	customers []int32
	prices    []int64
}

func total[T Integer](column []T) int {
	result := 0
	for _, value := range column {
		result += int(value)
	}
	return result
}

func countEqual(column []uint8, wanted uint8) int {
	count := 0
	for _, value := range column {
		if value == wanted {
			count++
		}
	}
	return count
}

func countBelow[T Integer](column []T, limit T) int {
	count := 0
	for i := 0; i < len(column); i++ {
		if column[i] < limit {
			count++
		}
	}
	return count
}

func find[T Integer](column []T, wanted T) int {
	for i, value := range column {
		if value == wanted {
			return i
		}
	}
	return -1
}

func (s *Sales) randomise(row int) {
	s.regions[row] = uint8(randomBelow(200))
	s.changes[row] = int16(randomBelow(4000) - 2000)
	s.customers[row] = int32(randomBelow(10000))
	s.prices[row] = int64(randomBelow(20000))
}

func main() {
	const rows = 5000
	sales := &Sales{make([]uint8, rows), make([]int16, rows), make([]int32, rows), make([]int64, rows)}
	for row := range rows {
		sales.randomise(row)
	}
	sums, counts, positions := 0, 0, 0
	for range 10000 {
		// A changed row and a moving start keep any answer from being reused.
		sales.randomise(randomBelow(rows))
		start := randomBelow(100)
		sums += total(sales.regions[start:]) + total(sales.changes[start:])
		sums += total(sales.customers[start:]) + total(sales.prices[start:])
		counts += countEqual(sales.regions, uint8(randomBelow(200)))
		counts += countBelow(sales.changes, int16(start)) + countBelow(sales.customers, int32(randomBelow(10000)))
		positions += find(sales.regions, uint8(randomBelow(256))) + find(sales.changes, int16(randomBelow(2000)))
		positions += find(sales.customers, int32(randomBelow(10000))) + find(sales.prices, int64(randomBelow(20000)))
	}
	fmt.Println(sums, counts, positions)
}
