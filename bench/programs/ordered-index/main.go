// A paged index larger than the cache: binary searches whose every comparison follows a pointer.
package main

import "fmt"

var seed uint64 = 1

func randomBelow(limit int) int {
	seed = seed*6364136223846793005 + 1442695040888963407
	return int(seed>>33) % limit
}

const pageSize = 256

type Order struct {
	time, amount int
	details      [14]int
}

// Every order of a page comes before those of the next page.
type Page struct {
	orders []*Order
}

type Index struct {
	pages []*Page
}

// Returns the position of the first order that is not before the time.
func (p *Page) search(time int) int {
	low, high := 0, len(p.orders)
	for low < high {
		middle := (low + high) >> 1
		if p.orders[middle].time < time {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

func (index *Index) pageFor(time int) *Page {
	low, high := 0, len(index.pages)-1
	for low < high {
		middle := (low + high + 1) >> 1
		if index.pages[middle].orders[0].time <= time {
			low = middle
		} else {
			high = middle - 1
		}
	}
	return index.pages[low]
}

func (index *Index) find(time int) *Order {
	page := index.pageFor(time)
	if i := page.search(time); i < len(page.orders) && page.orders[i].time == time {
		return page.orders[i]
	}
	return nil
}

func newIndex(count int) *Index {
	orders := make([]*Order, count)
	for i := range orders {
		// Shuffled, so that neighbours in the index are far apart in memory.
		other := randomBelow(i + 1)
		orders[i] = orders[other]
		orders[other] = &Order{amount: randomBelow(1000)}
	}
	for i, order := range orders {
		order.time = 2*i + randomBelow(2)
	}
	index := &Index{}
	for start := 0; start < count; start += pageSize {
		index.pages = append(index.pages, &Page{orders[start:min(start+pageSize, count)]})
	}
	return index
}

func main() {
	const count = 600_000
	index := newIndex(count)
	found, total := 0, 0
	for range 170_000 {
		// Each query depends on the answers so far, as when one record names the next.
		if order := index.find((randomBelow(2*count) + total) % (2 * count)); order != nil {
			found++
			total += order.amount
		}
	}
	fmt.Println(found, total)
}
