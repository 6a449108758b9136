//! References that may point into an object, lent to code that overwrites the object's only owner.

use crate::code::{Code, code};
use crate::generate::Generator;
use crate::types::Type;

/// Views of the owner, which `#` stands for, and their types, in which `#` is the type of an item.
const WHOLE_VIEWS: [(&str, &str); 11] = [
    ("#.cell", "cell$"),
    ("#.getCell()", "cell$"),
    ("#.link", "*cell$"),
    ("#.getLink()", "*cell$"),
    ("#.label", "string"),
    ("#.label[3:]", "string"),
    ("#.getLabel()[1:4]", "string"),
    ("#.items", "[]#"),
    ("#.items[1:]", "[]#"),
    ("#.getItems()", "[]#"),
    ("lender$(#).getItems()[1:]", "[]#"),
];
const INTERIOR_VIEWS: [(&str, &str); 7] = [
    ("&#.cell", "*cell$"),
    ("&#.cells[1]", "*cell$"),
    ("#.getAddress()", "*cell$"),
    ("&#.items[1]", "*#"),
    ("&#.link.item", "*#"),
    ("&#.row[1]", "*#"),
    ("#.row[1:]", "[]#"),
];

impl Generator {
    pub(super) fn lending(&mut self) -> Code {
        let ty = self.item_type();
        self.detached(|this| {
            this.declare_owner(&ty);
            this.declare_visitors(&ty);
        });
        let steps = self.steps(4, |this| this.lend(&ty));
        self.declarations.push(code!("func lend$(h *holder$, turn int) {{\n@}}", steps));
        code!(
            "for turn := range 3 {{\ncurrent$ = newOwner$(turn)\nlend$(&holder${{newOwner$(turn + 3)}}, turn)\n}}"
        )
    }

    fn declare_owner(&mut self, ty: &Type) {
        let [first, second] = [(); 2].map(|()| self.literal(ty, 0));
        self.declarations.extend([
            code!(
                "type owner$ struct {{
                    label string
                    cell cell$
                    link *cell$
                    cells []cell$
                    items []{ty}
                    row [2]{ty}
                }}
                func (o *owner$) getLabel() string {{ return o.label }}
                func (o *owner$) getCell() cell$ {{ return o.cell }}
                func (o *owner$) getLink() *cell$ {{ return o.link }}
                func (o *owner$) getAddress() *cell$ {{ return &o.cell }}
                func (o *owner$) getItems() []{ty} {{ return o.items }}"
            ),
            code!("type lender$ interface {{ getItems() []{ty} }}"),
            code!("type holder$ struct {{ owner *owner$ }}"),
            code!("var current$ *owner$"),
            code!("var lent$ any"),
            code!(
                "func newOwner$(n int) *owner$ {{
                    a, b := @, @
                    return &owner${{\"owner \" + string(rune(65+n)), cell${{n, a}}, &cell${{n + 1, b}}, \
                        []cell${{{{n + 2, a}}, {{n + 3, b}}}}, []{ty}{{b, a}}, [2]{ty}{{a, b}}}}
                }}",
                first,
                second
            ),
        ]);
    }

    fn declare_visitors(&mut self, ty: &Type) {
        let items = ty.slice();
        let notes = [(ty, "x.item"), (ty, "x.item"), (ty, "*x"), (&items, "x")];
        let notes = notes.map(|(ty, value)| self.note(ty, Code::text(value)));
        let cases = ["cell$:\nnote(uint64(x.tag))", "*cell$:\nnote(uint64(x.tag))", "*#:", "[]#:"];
        let cases = cases.iter().zip(notes).map(|(case, note)| {
            let case = case.replace('#', &ty.to_string());
            code!("case {case}\n@\n", note)
        });
        self.declarations.push(code!(
            "func inspect$(view any) {{\nswitch x := view.(type) {{\n@case string:\nnote(sumText(x))\n}}\n}}",
            Code::sequence(cases.collect())
        ));
        self.declarations.push(code!("type visitor$ interface {{ visit(h *holder$, view any) }}"));
        for (name, underlying, receiver, own) in [
            ("cell$", format!("struct {{\ntag int\nitem {ty}\n}}"), "*cell$", "x".to_owned()),
            ("phrase$", "string".to_owned(), "phrase$", "string(x)".to_owned()),
            ("span$", items.to_string(), "span$", format!("{items}(x)")),
        ] {
            let overwrite = self.overwrite();
            self.declarations.push(code!(
                "type {name} {underlying}
                func (x {receiver}) visit(h *holder$, view any) {{
                    @inspect$({own})
                    inspect$(view)
                }}",
                overwrite
            ));
        }
    }

    /// Overwrites an owner, or a part of one. Memory that was released too soon is then used again.
    fn overwrite(&mut self) -> Code {
        let n = self.dice.within(7..=20);
        let overwrite = match self.dice.below(8) {
            0 => code!("*h.owner = *newOwner$({n})"),
            1 => code!("h.owner, current$ = current$, newOwner$({n})"),
            2 => {
                let field = self.dice.pick(&["label", "link", "cell", "cells", "items"]);
                code!("h.owner.{field} = newOwner$({n}).{field}")
            }
            3 => code!("current$ = newOwner$({n})"),
            4 => code!("lent$ = view\nh.owner = newOwner$({n})"),
            _ => code!(
                "h.owner, current$, lent$ = nil, nil, nil\nh.owner, current$ = newOwner$({n}), newOwner$(6)"
            ),
        };
        overwrite.into_statement()
    }

    fn view(&mut self, item: &Type, fits: impl Fn(&str) -> bool) -> (String, String) {
        let interior: &[_] = if self.style.points_into_objects { &INTERIOR_VIEWS } else { &[] };
        let views = [&WHOLE_VIEWS, interior].concat();
        let (view, ty) = self.dice.pick_where(&views, |(_, ty)| fits(ty)).expect("each type has a view");
        let owner = self.dice.pick(&["h.owner", "h.owner", "current$"]);
        (view.replace('#', owner), ty.replace('#', &item.to_string()))
    }

    fn visitor(&mut self, item: &Type) -> String {
        let (ty, name) = self.dice.pick(&[("*cell$", ""), ("string", "phrase$"), ("[]#", "span$")]);
        format!("{name}({})", self.view(item, |each| each == ty).0)
    }

    fn lend(&mut self, item: &Type) -> Code {
        let (view, ty) = self.view(item, |_| true);
        let (first, second, overwrite) = (self.visitor(item), self.visitor(item), self.overwrite());
        match self.dice.below(8) {
            0 => code!("visitor$({first}).visit(h, {view})"),
            1..=2 => code!("pick[visitor$](turn == 1, {first}, {second}).visit(h, {view})"),
            3 => code!("lent$ = {view}\npick[visitor$](turn == 1, {first}, {second}).visit(h, lent$)"),
            4 => code!("{{\nvisit := visitor$({first}).visit\nvisit(h, {view})\n}}"),
            5 => code!("{{\nview := {view}\n@inspect$(view)\n}}", overwrite),
            6 => code!("{{\nview := {view}\nlater := func() {{ inspect$(view) }}\n@later()\n}}", overwrite),
            _ => code!(
                "pick(turn == 1, func(view {ty}) {{ inspect$(view) }}, func(view {ty}) {{
                    @inspect$(view)
                }})({view})",
                overwrite
            ),
        }
    }
}
