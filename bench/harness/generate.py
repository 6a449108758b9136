"""Generates the programs that bench/build-speed compiles, in the subset that Ori and Go share.

A long program is a series of units. Each is a file of bench/templates with its holes filled at
random, so that no two are alike. The holes are:

    @               the unit's number, which makes its names unique
    «number 2 9»    an integer in that range
    «word»          a word
    «value a b»     an integer expression over two of those operands
    «test a b»      a condition on them
    «steps a b»     a few statements that update the first, alone on its line

Every unit defines `run@(seed int) int`. The result of each goes into the seed of the next, so all
the code is reachable and bears on what the program prints.
"""

import re
from random import Random

from .tools import BENCH

Sources = dict[str, str]
"""The Ori text of each file of a package, by the file's stem."""

FILE_LINES = 1000
INDENT = "    "
PACKAGES = ["errors", "fmt", "os", "sort", "strconv", "strings"]
WORDS = ["amber", "birch", "cedar", "delta", "ember", "fjord", "grove", "harbour", "inlet", "juniper", "kelp", "loam"]

SHARED_CODE = """\
// pick maps any integer to an index below limit.
func pick(value, limit int) int {
    return int(uint(value) % uint(limit))
}

func digest(text string) int {
    total := 0
    for _, letter := range text {
        total = total*31 + int(letter)
    }
    return total
}
"""


class UnitWriter:
    def __init__(self) -> None:
        self.random = Random(1)
        self.templates = [file.read_text() for file in sorted((BENCH / "templates").glob("*.template"))]
        self.units = 0

    def next_unit(self) -> str:
        """Returns a unit: a small arithmetic function `mix@`, and a filled template."""
        helper = "func mix@(a, b int) int {\n    «steps a b»\n    return «value a b»\n}\n"
        text = f"{helper}\n{self.random.choice(self.templates)}".replace("@", str(self.units))
        text = re.sub(r"^( *)«steps (.*)»$", self.fill_steps, text, flags=re.MULTILINE)
        text = re.sub(r"«(.*?)»", self.fill, text)
        self.units += 1
        return text

    def fill_steps(self, hole: re.Match[str]) -> str:
        target, *others = operands = hole[2].split()
        lines = self.steps(operands, depth=1)
        # Go rejects a variable that is never read.
        read = set(re.findall(r"len\([\w.]+\)|[\w.]+", " ".join(lines)))
        lines += [f"{target} += {operand}" for operand in others if operand not in read]
        return "\n".join(hole[1] + line for line in lines)

    def fill(self, hole: re.Match[str]) -> str:
        match hole[1].split():
            case ["number", low, high]:
                return str(self.random.randint(int(low), int(high)))
            case ["word"]:
                return self.random.choice(WORDS)
            case ["value", *operands]:
                return self.value(operands)
            case ["test", *operands]:
                return self.test(operands)
        raise ValueError(f"unknown hole {hole[0]} in a template")

    def value(self, operands: list[str]) -> str:
        a, b = self.random.sample(operands, 2)
        number = self.random.randint(2, 99)
        forms = [
            f"{a} - {b} + {number}",
            f"{a}*{number} + {b}",
            f"{a} - {b}/{number}",
            f"{a}%{number} + {b}",
            f"{a} ^ {b}>>{number % 7 + 1}",
            f"({a} + {b}) & {number * 64 - 1}",
            f"max({a}, {number}) + {b}",
        ]
        return self.random.choice(forms)

    def test(self, operands: list[str]) -> str:
        a, b = self.random.sample(operands, 2)
        number = self.random.randint(2, 9)
        forms = [f"{a}%{number} == 0", f"{a} > {b}/{number}", f"{a}&{number} != 0 && {b} < {number * 1000}"]
        return self.random.choice(forms)

    def steps(self, operands: list[str], depth: int) -> list[str]:
        return [line for _ in range(self.random.randint(1, 1 + depth)) for line in self.step(operands, depth)]

    def step(self, operands: list[str], depth: int) -> list[str]:
        def block(*extra: str) -> list[str]:
            return [INDENT + line for line in self.steps([*operands, *extra], depth - 1)]

        target = operands[0]
        match self.random.choice(["assign", "if", "else", "for", "switch"]) if depth else "assign":
            case "if":
                return [f"if {self.test(operands)} {{", *block(), "}"]
            case "else":
                return [f"if {self.test(operands)} {{", *block(), "} else {", *block(), "}"]
            case "for":
                return [f"for turn := 0; turn < {operands[-1]}&7; turn++ {{", *block("turn"), "}"]
            case "switch":
                cases = ["case 0:", *block(), "case 1, 2:", *block(), "default:", *block()]
                return [f"switch pick({target}, {self.random.randint(4, 9)}) {{", *cases, "}"]
        return [f"{target} {self.random.choice(['+=', '-=', '^='])} {self.value(operands)}"]


def with_imports(code: str) -> str:
    imports = "".join(f'import "{package}"\n' for package in PACKAGES if re.search(rf"\b{package}\.", code))
    return f"{imports}\n{code}" if imports else code


def generate(lines: int) -> Sources:
    """Returns a program of about that many lines, which is the same on every call."""
    writer = UnitWriter()
    sources: Sources = {}
    remaining = lines
    while remaining > 0:
        first, code = writer.units, ""
        while code.count("\n") < min(remaining, FILE_LINES):
            code += writer.next_unit() + "\n"
        calls = "".join(f"    seed += run{unit}(seed) + mix{unit}(seed, {unit})\n" for unit in range(first, writer.units))
        stem = f"part{len(sources)}"
        sources[stem] = with_imports(f"{code}func {stem}(seed int) int {{\n{calls}    return seed\n}}\n")
        remaining -= sources[stem].count("\n")
    body = "".join(f"    seed = {stem}(seed)\n    fmt.Println(seed)\n" for stem in sources)
    sources["main"] = with_imports(f"{SHARED_CODE}\nfunc main() {{\n    seed := len(os.Args)\n{body}}}\n")
    return sources


def greeting() -> Sources:
    return {"main": 'func main() {\n    print("hello, world")\n}\n'}


def greeting_with_imports() -> Sources:
    line = 'fmt.Println(strings.ToUpper("hello, world"), len(os.Args))'
    return {"main": with_imports(f"func main() {{\n    {line}\n}}\n")}


def to_go(ori: str) -> str:
    """Go's own print writes to standard error, so a Go greeting needs fmt."""
    if "print(" in ori:
        ori = with_imports(ori.replace("print(", "fmt.Println("))
    return f"package main\n\n{ori}"
