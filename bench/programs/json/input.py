"""Writes this benchmark's standard input: a JSON list of orders, half of them indented."""

import json

TOWNS = ["Leeds", "Zürich", "São Paulo", "Kraków", "東京", "Oslo", "Nairobi"]
NOTES = [None, "leave with a neighbour", 'ring twice, ask for "Sam"\nthen wait', "fragile: keep upright and dry " * 4]


def order(n: int) -> dict[str, object]:
    return {
        "id": n * 7919,
        "paid": n % 3 != 0,
        "note": NOTES[n % 4],
        "address": {"town": TOWNS[n % 7], "position": [n * 0.0137 % 180 - 90, n * 0.0291 % 360 - 180]},
        "lines": [{"part": f"P-{n * k % 9973}", "count": k, "price": n * k % 9999 / 100} for k in range(1, n % 6)],
        "history": [n * k % 1000 for k in range(n % 12)],
    }


orders = (json.dumps(order(n), indent=2 if n % 2 else None, ensure_ascii=n % 5 == 0) for n in range(20_000))
print("[" + ",\n".join(orders) + "]")
