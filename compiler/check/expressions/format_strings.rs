//! Warnings about a constant format string that doesn't match its arguments, or that is given to a
//! function that doesn't format.

use crate::check::checker::Checker;
use crate::check::declarations::functions::FunctionDeclarationId;
use crate::check::report::counted;
use crate::check::typed::{Constant, Expression, ExpressionKind};
use crate::check::types::{Type, TypeKind};
use crate::diagnostics::Diagnostic;
use crate::source::{Origin, Span};

/// How far into a composite type a verb is followed.
const DEPTH_LIMIT: usize = 4;
const VERBS: &str = "vTtbcdoOqxXUeEfFgGspw";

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

/// The first directive of a text that can only be a format: not `50% done`, `%Y-%m-%d` or `a%2Fb`.
fn telling_directive(text: &str) -> Option<&str> {
    let is_url_escape =
        |directive: &Directive| matches!(directive.text.as_bytes(), [b'%', b'0'..=b'9', b'A'..=b'F']);
    let mut found = directives(text)?;
    found.retain(|directive| !directive.text.contains(' ') && directive.verb.is_some());
    let is_format = found.iter().all(|directive| {
        directive.verb.is_some_and(|verb| VERBS.contains(verb)) && !is_url_escape(directive)
    });
    found.first().filter(|_| is_format).map(|directive| directive.text)
}

/// The function of the same family that takes a format, for any function that takes values to print.
fn formatter_for(package: &str, function: &str) -> Option<String> {
    let family = function.strip_suffix("ln").or(function.strip_suffix('f')).unwrap_or(function);
    let prints = matches!(
        (package, family),
        ("fmt", "Print" | "Sprint" | "Fprint" | "Error" | "Append")
            | ("testing", "Log" | "Error" | "Fatal" | "Skip")
    );
    prints.then(|| format!("{family}f"))
}

/// An argument as it was before it became an `any`.
fn unconverted(value: &Expression) -> &Expression {
    if let ExpressionKind::Convert(inner) = &value.kind { inner } else { value }
}

impl Checker<'_> {
    /// `arguments` are those of a call, with the variadic ones gathered into a slice.
    pub fn check_format_string(&mut self, function: FunctionDeclarationId, arguments: &[Expression]) {
        let declaration = &self.functions[function];
        let (package, name) =
            (&self.packages.all[declaration.home.package], declaration.syntax.name.name.as_str());
        let formatter = (package.origin == Origin::Standard).then(|| formatter_for(&package.path, name));
        let (Some(formatter), [leading @ .., rest]) = (formatter.flatten(), arguments) else { return };
        let values: Vec<&Expression> = match &rest.kind {
            ExpressionKind::Composite { elements, .. } => {
                elements.iter().map(|(_, element)| element).collect()
            }
            _ => Vec::new(),
        };
        if name != formatter {
            return self.warn_of_unused_format(name, &formatter, values);
        }
        let Some(format) = leading.last() else { return };
        let ExpressionKind::Constant(Constant::String(bytes)) = &format.kind else { return };
        if let Some(directives) = directives(&String::from_utf8_lossy(bytes))
            && let Err(warning) = self.match_directives(name, &directives, &values, format.span)
        {
            self.report(*warning);
        }
    }

    /// For a function that prints its values as they are. A text with no values after it is left alone.
    pub fn warn_of_unused_format<'v>(
        &mut self,
        function: &str,
        formatter: &str,
        values: impl IntoIterator<Item = &'v Expression>,
    ) {
        let mut values = values.into_iter();
        if let (Some(first), Some(_)) = (values.next(), values.next())
            && let ExpressionKind::Constant(Constant::String(bytes)) = &unconverted(first).kind
            && let Some(directive) = telling_directive(&String::from_utf8_lossy(bytes))
        {
            let message = format!("`{function}` takes no format, and prints `{directive}` as it is");
            self.report(
                Diagnostic::warning(first.span, message).with_note(format!("`{formatter}` takes one")),
            );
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
            let Some(verb) = verb.filter(|&verb| VERBS.contains(verb)) else {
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
                let ty = unconverted(value).ty;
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
