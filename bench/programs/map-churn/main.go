// Maps that stay the same size while their keys come and go: insertions and deletions.
package main

import "fmt"

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

// distinctInWindows adds up the number of different values in each window of a random stream.
func distinctInWindows(length, width, values int) int {
	window := make([]int, width)
	counts := map[int]int{}
	total := 0
	for i := 0; i < length; i++ {
		if i >= width {
			oldest := window[i%width]
			counts[oldest]--
			if counts[oldest] == 0 {
				delete(counts, oldest)
			}
		}
		value := randomBelow(values)
		window[i%width] = value
		counts[value]++
		total += len(counts)
	}
	return total
}

type Order struct {
	placed, amount int
}

// matchOrders opens an order for an idle customer, and settles it when that customer returns.
func matchOrders(events, customers int) (int, int) {
	open := map[int]Order{}
	waited := 0
	for now := 0; now < events; now++ {
		customer := randomBelow(customers)
		if order, ok := open[customer]; ok {
			waited += (now - order.placed) * order.amount
			delete(open, customer)
		} else {
			open[customer] = Order{now, 1 + now%9}
		}
	}
	return len(open), waited
}

func main() {
	fmt.Println(distinctInWindows(2_500_000, 5000, 20_000))
	fmt.Println(matchOrders(3_000_000, 100_000))
}
