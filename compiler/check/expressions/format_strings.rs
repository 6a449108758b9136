//! Warnings about a constant format string that doesn't match its arguments.

use crate::check::checker::Checker;
use crate::check::declarations::functions::FunctionDeclarationId;
use crate::check::report::counted;
use crate::check::typed::{Constant, Expression, ExpressionKind};
use crate::check::types::{Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::{Origin, Span};

/// How far into a composite type a verb is followed.
const DEPTH_LIMIT: usize = 4;

/// A `%` and what follows it, up to the verb.
#[derive(Debug, PartialEq)]
struct Directive<'f> {
    text: &'f str,
    /// How many arguments give its width and precision.
    star_count: usize,
    verb: Option<char>,
}

/// `None` for a format that picks its arguments by index.
fn directives(mut format: &str) -> Option<Vec<Directive<'_>>> {
    let mut found = Vec::new();
    while let Some(start) = format.find('%') {
        let rest = format[start + 1..]
            .trim_start_matches(|character: char| character.is_ascii_digit() || "+-# .*".contains(character));
        let verb = rest.chars().next();
        let end = format.len() - rest.len() + verb.map_or(0, char::len_utf8);
        let text = &format[start..end];
        match verb {
            Some('[') => return None,
            Some('%') => {}
            _ => found.push(Directive { text, star_count: text.matches('*').count(), verb }),
        }
        format = &format[end..];
    }
    Some(found)
}

impl Checker<'_> {
    /// `arguments` are those of a call, with the variadic ones gathered into a slice.
    pub fn check_format_string(&mut self, function: FunctionDeclarationId, arguments: &[Expression]) {
        let declaration = &self.functions[function];
        let (package, name) =
            (&self.packages.all[declaration.home.package], declaration.syntax.name.name.as_str());
        let is_formatter = package.origin == Origin::Standard
            && matches!(
                (package.path.as_str(), name),
                ("fmt", "Printf" | "Sprintf" | "Fprintf" | "Errorf" | "Appendf")
                    | ("testing", "Logf" | "Errorf" | "Fatalf" | "Skipf")
            );
        let ([.., format, rest], true) = (arguments, is_formatter) else { return };
        let ExpressionKind::Constant(Constant::String(bytes)) = &format.kind else { return };
        let values: Vec<&Expression> = match &rest.kind {
            ExpressionKind::Composite { elements, .. } => {
                elements.iter().map(|(_, element)| element).collect()
            }
            _ => Vec::new(),
        };
        if let Some(directives) = directives(&String::from_utf8_lossy(bytes))
            && let Err(warning) = self.match_directives(name, &directives, &values, format.span)
        {
            self.report(*warning);
        }
    }

    fn match_directives(
        &mut self,
        function: &str,
        directives: &[Directive],
        values: &[&Expression],
        format: Span,
    ) -> Result<(), Box<Diagnostic>> {
        let warning = |span, message: String| Box::new(Diagnostic::warning(span, message));
        let needed: usize = directives.iter().map(|directive| directive.star_count + 1).sum();
        let miscount =
            format!("this format needs {}, but is given {}", counted(needed, "value"), values.len());
        let mut rest = values.iter();
        for &Directive { text, star_count, verb } in directives {
            let Some(verb) = verb.filter(|&verb| "vTtbcdoOqxXUeEfFgGspw".contains(verb)) else {
                let message = format!("`{}` is not a formatting verb", text.escape_debug());
                return Err(Box::new(warning(format, message).with_note("a percent sign is written `%%`")));
            };
            if verb == 'w' && function != "Errorf" {
                return Err(Box::new(
                    warning(format, "`%w` works only in `Errorf`".to_owned())
                        .with_note("`%v` prints an error"),
                ));
            }
            for verb in std::iter::repeat_n('*', star_count).chain([verb]) {
                let value = rest.next().ok_or_else(|| {
                    Box::new(warning(format, miscount.clone()).with_label(format!("`{text}` has no value")))
                })?;
                let ty = if let ExpressionKind::Convert(inner) = &value.kind { inner.ty } else { value.ty };
                if !self.suits_verb(verb, ty, 0) {
                    let diagnostic =
                        warning(value.span, format!("`{text}` is not a format for `{}`", self.show(ty)));
                    return Err(Box::new(
                        diagnostic
                            .with_related(format, "in this format")
                            .with_note("`%v` prints a value of any type"),
                    ));
                }
            }
        }
        rest.next().map_or(Ok(()), |extra| {
            Err(Box::new(warning(extra.span, miscount).with_label("not used by the format")))
        })
    }

    fn suits_verb(&mut self, verb: char, ty: Type, depth: usize) -> bool {
        if matches!(verb, 'v' | 'T') || self.types.is_interface(ty) || depth > DEPTH_LIMIT {
            return true;
        }
        let (error, string) = (self.text_method("Error"), self.text_method("String"));
        match verb {
            '*' => return self.types.is_integer(ty),
            'w' => return self.provides(ty, &error),
            'p' => return self.types.has_nil(ty),
            's' | 'q' | 'x' | 'X' if self.provides(ty, &error) || self.provides(ty, &string) => return true,
            _ => {}
        }
        match self.types.structure(ty).clone() {
            TypeKind::Bool => verb == 't',
            TypeKind::Integer(_) => "bcdoOqxXU".contains(verb),
            TypeKind::Float32 | TypeKind::Float64 => "beEfFgGxX".contains(verb),
            TypeKind::String => "sqxX".contains(verb),
            TypeKind::Slice(element) | TypeKind::Array { element, .. }
                if verb == 's' && self.types.underlying(element) == Type::UINT8 =>
            {
                true
            }
            TypeKind::Pointer(target) => {
                let is_followed = depth == 0 && !self.types.is_ordered(target) && !self.types.is_bool(target);
                "bdoxX".contains(verb) || (is_followed && self.suits_verb(verb, target, depth + 1))
            }
            TypeKind::Function(_) => false,
            TypeKind::Sum(_) => true,
            composite => composite.parts().into_iter().all(|part| self.suits_verb(verb, part, depth + 1)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Directive, directives};

    #[test]
    fn directives_are_found_with_their_flags() {
        let found = directives("100%% é%-*.3fé %").unwrap();
        let expected = [
            Directive { text: "%-*.3f", star_count: 1, verb: Some('f') },
            Directive { text: "%", star_count: 0, verb: None },
        ];
        assert_eq!(found, expected);
    }

    #[test]
    fn indexed_formats_are_left_alone() {
        assert_eq!(directives("%d %[1]x"), None);
    }
}
