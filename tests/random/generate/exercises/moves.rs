//! Overwrites in which the old value can hand its count to the new one, unless an alias looks meanwhile.

use crate::code::{Code, code};
use crate::generate::Generator;
use crate::types::Type;

impl Generator {
    pub(super) fn moves(&mut self) -> Code {
        let ty = self.item_type();
        self.detached(|this| this.declare_store(&ty));
        let steps = self.steps(6, |this| this.move_step(&ty));
        self.declarations.push(code!("func shuffle$(a, b *store$, turn int) {{\n@}}", steps));
        let [first, second] = [(); 2].map(|()| self.value(&ty, 0));
        code!(
            "{{
                a, b := &store${{item: @}}, &store${{item: @}}
                for turn := range 6 {{
                    shuffle$(a, pick(turn%3 == 0, b, a), turn)
                }}
                survey$(a)
                survey$(b)
            }}",
            first,
            second
        )
    }

    fn declare_store(&mut self, ty: &Type) {
        let (held, item) = (self.note(ty, code!("x.m0")), self.note(ty, code!("s.item")));
        let [for_text, for_item, for_stack] = [(); 3].map(|()| self.interference());
        let fresh = self.literal(ty, 0);
        self.declarations.extend([
            code!(
                "type store$ struct {{
                    stack []any
                    text string
                    item {ty}
                }}
                func (s *store$) push(value any) {{ s.stack = append(s.stack, value) }}
                func (s *store$) pop() any {{
                    if len(s.stack) == 0 {{
                        return 0
                    }}
                    top := s.stack[len(s.stack)-1]
                    s.stack = s.stack[:len(s.stack)-1]
                    return top
                }}"
            ),
            code!(
                "func weigh$(value any) {{
                    switch x := value.(type) {{
                    case int:
                        note(uint64(x))
                    case string:
                        note(sumText(x))
                    case *pair[{ty}, int]:
                        @
                    }}
                }}",
                held
            ),
            code!(
                "func survey$(s *store$) {{
                    for _, value := range s.stack {{
                        weigh$(value)
                    }}
                    note(sumText(s.text))
                    @
                }}",
                item
            ),
            code!("func longer$(s *store$, text string) string {{\n@return clip(text + \"more\")\n}}", for_text),
            code!(
                "func renewed$(s *store$, item {ty}, keeps bool) {ty} {{\n@if keeps {{\nreturn item\n}}\nreturn @\n}}",
                for_item,
                fresh
            ),
            code!(
                "func pushed$(s *store$, stack []any, value any) []any {{\n@return append(stack, value)\n}}",
                for_stack
            ),
        ]);
    }

    /// What a callee does with the place that its argument came from.
    fn interference(&mut self) -> Code {
        let choices =
            ["", "", "survey$(s)", "s.text = clip(\"<\" + s.text)", "s.stack = nil", "weigh$(s.pop())"];
        Code::text(self.dice.pick(&choices)).into_statement()
    }

    fn move_step(&mut self, ty: &Type) -> Code {
        let [x, y] = [(); 2].map(|()| self.dice.pick(&["a", "b"]));
        let boxed = format!("&pair[{ty}, int]{{{y}.item, turn}}");
        let value = self.dice.pick(&["turn".to_owned(), format!("{y}.text + \"!\""), boxed.clone(), boxed]);
        let top = format!("{x}.stack[len({x}.stack)-1]");
        let if_any = |steps: String| code!("if len({x}.stack) > 0 {{\n{steps}\n}}");
        let cut = self.dice.pick(&["0".to_owned(), format!("len({x}.stack)/2"), format!("len({x}.stack)-1")]);
        match self.dice.below(18) {
            0..=1 => code!("{x}.push({value})"),
            2 => code!("{x}.stack = append({x}.stack, {value}, {value})"),
            3 => code!("{x}.stack = pushed$({y}, {x}.stack, {value})"),
            4 => code!("{x}.text = longer$({y}, {x}.text)"),
            5 => code!("{x}.item = renewed$({y}, {x}.item, turn%2 == 0)"),
            6 => code!("if len({x}.text) > 2 {{\n{x}.text = {x}.text[1:]\n}}"),
            7 => code!("{x}.push({y}.pop())"),
            8 => code!("{{\ntop := {x}.pop()\n{y}.push({value})\nweigh$(top)\n}}"),
            9 => code!("{{\ntop := {x}.pop()\nunder := {x}.pop()\n{x}.push(top)\n{y}.push(under)\n}}"),
            10 => if_any(format!(
                "head := {x}.stack[0]\n{x}.stack = {x}.stack[1:]\n{y}.push({value})\nweigh$(head)"
            )),
            11 => if_any(format!(
                "top := {top}\n{top} = nil\n{x}.stack = {x}.stack[:len({x}.stack)-1]\nweigh$(top)"
            )),
            12 => if_any(format!("{top} = pick[any](turn > 2, {top}, {value})")),
            13 => if_any(format!("{x}.stack = append({x}.stack[:{cut}], {top}, {value})")),
            14 => if_any(format!("{x}.stack = append({x}.stack[:{cut}], {y}.stack[len({y}.stack)/2:]...)")),
            15 => if_any(format!("{x}.stack = append({x}.stack[:{cut}:{cut}], {value})")),
            16 => code!("{x}.text = {y}.text[len({y}.text)/2*(turn&1):]"),
            _ => if_any(format!("top := {top}\n{top} = {value}\n{y}.push(top)")),
        }
    }
}
