"""Writes this benchmark's standard input: lines of an item, a quantity and a price in cents."""

ITEMS = ["bolt", "washer", "hinge", "bracket", "nail", "gasket", "spring"]

print("\n".join(f"{ITEMS[n * n % 11 % 7]} {n * 7919 % 500} {n * 104729 % 99991}" for n in range(1_000_000)))
