// Four planets round a star: float arithmetic on the fields of a slice of structs.
package main

import (
	"fmt"
	"math"
)

type Body struct {
	x, y, z    float64
	vx, vy, vz float64
	mass       float64
}

func advance(bodies []Body, dt float64) {
	for i := range bodies {
		a := &bodies[i]
		for j := i + 1; j < len(bodies); j++ {
			b := &bodies[j]
			dx, dy, dz := a.x-b.x, a.y-b.y, a.z-b.z
			squared := dx*dx + dy*dy + dz*dz
			pull := dt / (squared * math.Sqrt(squared))
			a.vx -= dx * b.mass * pull
			a.vy -= dy * b.mass * pull
			a.vz -= dz * b.mass * pull
			b.vx += dx * a.mass * pull
			b.vy += dy * a.mass * pull
			b.vz += dz * a.mass * pull
		}
	}
	for i := range bodies {
		body := &bodies[i]
		body.x += dt * body.vx
		body.y += dt * body.vy
		body.z += dt * body.vz
	}
}

func energy(bodies []Body) float64 {
	total := 0.0
	for i, a := range bodies {
		total += 0.5 * a.mass * (a.vx*a.vx + a.vy*a.vy + a.vz*a.vz)
		for _, b := range bodies[i+1:] {
			dx, dy, dz := a.x-b.x, a.y-b.y, a.z-b.z
			total -= a.mass * b.mass / math.Sqrt(dx*dx+dy*dy+dz*dz)
		}
	}
	return total
}

func main() {
	bodies := []Body{
		{0, 0, 0, 0, 0, 0, 39.5},
		{5.2, 0, 0.1, 0, 2.75, 0.02, 0.038},
		{0, 9.6, -0.3, -2.03, 0, 0.01, 0.011},
		{-19.2, 0, 0.2, 0, -1.43, -0.01, 0.0017},
		{0, -30.1, 0.5, 1.15, 0, 0.03, 0.002},
	}
	fmt.Println(int(energy(bodies) * 1e9))
	for step := 0; step < 5_000_000; step++ {
		advance(bodies, 0.01)
	}
	fmt.Println(int(energy(bodies) * 1e9))
}
