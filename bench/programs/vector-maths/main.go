// A ray tracer for mirrored spheres: small structs passed and returned by value.
package main

import (
	"fmt"
	"math"
)

type Vector struct {
	x, y, z float64
}

func (a Vector) add(b Vector) Vector {
	return Vector{a.x + b.x, a.y + b.y, a.z + b.z}
}

func (a Vector) subtract(b Vector) Vector {
	return Vector{a.x - b.x, a.y - b.y, a.z - b.z}
}

func (a Vector) scale(factor float64) Vector {
	return Vector{a.x * factor, a.y * factor, a.z * factor}
}

func (a Vector) dot(b Vector) float64 {
	return a.x*b.x + a.y*b.y + a.z*b.z
}

func (a Vector) unit() Vector {
	return a.scale(1 / math.Sqrt(a.dot(a)))
}

type Ray struct {
	origin, direction Vector
}

type Sphere struct {
	centre Vector
	radius float64
	colour Vector
}

func (s Sphere) intersect(ray Ray) (float64, bool) {
	offset := s.centre.subtract(ray.origin)
	along := offset.dot(ray.direction)
	squared := along*along - offset.dot(offset) + s.radius*s.radius
	if squared < 0 {
		return 0, false
	}
	distance := along - math.Sqrt(squared)
	return distance, distance > 1e-6
}

// nearest returns the index of the first sphere that the ray meets, or -1, and its distance.
func nearest(scene []Sphere, ray Ray) (int, float64) {
	index, shortest := -1, 1e30
	for i, sphere := range scene {
		if distance, ok := sphere.intersect(ray); ok && distance < shortest {
			index, shortest = i, distance
		}
	}
	return index, shortest
}

func trace(scene []Sphere, ray Ray, light Vector, bounces int) Vector {
	index, distance := nearest(scene, ray)
	if index < 0 {
		return Vector{0.2, 0.3, 0.5}
	}
	point := ray.origin.add(ray.direction.scale(distance))
	normal := point.subtract(scene[index].centre).unit()
	brightness := 0.1
	if blocker, _ := nearest(scene, Ray{point, light}); blocker < 0 && normal.dot(light) > 0 {
		brightness += normal.dot(light)
	}
	colour := scene[index].colour.scale(brightness)
	if bounces == 0 {
		return colour
	}
	reflected := ray.direction.subtract(normal.scale(2 * ray.direction.dot(normal)))
	return colour.add(trace(scene, Ray{point, reflected}, light, bounces-1).scale(0.5))
}

func main() {
	const size = 1100
	var scene []Sphere
	for i := 0; i < 25; i++ {
		x, y := float64(i%5), float64(i/5)
		centre := Vector{2*x - 4, 2*y - 4, float64(9 + i%3)}
		scene = append(scene, Sphere{centre, 0.9, Vector{x / 4, y / 4, 0.5}})
	}
	light := Vector{1, 2, -2}.unit()
	var total Vector
	for row := 0; row < size; row++ {
		for column := 0; column < size; column++ {
			direction := Vector{float64(column)/size - 0.5, float64(row)/size - 0.5, 1}.unit()
			total = total.add(trace(scene, Ray{Vector{}, direction}, light, 4))
		}
	}
	fmt.Println(int(total.x), int(total.y), int(total.z))
}
