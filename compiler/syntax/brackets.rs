//! Pairs brackets, so that later stages can skip from one to its partner and rely on their balance.

use super::NESTING_LIMIT;
use super::recovery::rebalance;
use super::reporter::{Abandoned, Reporter};
use super::token::Token;
use crate::diagnostics::Diagnostic;

/// Sets the `partner` of every bracket, after mending any that has none.
pub fn pair(mut tokens: Vec<Token>, reporter: &mut Reporter) -> Result<Vec<Token>, Abandoned> {
    let mut outcome = link(&mut tokens);
    if let Outcome::Unbalanced = outcome {
        tokens = rebalance(&tokens, reporter)?;
        outcome = link(&mut tokens);
    }
    match outcome {
        Outcome::Paired => Ok(tokens),
        Outcome::Unbalanced => unreachable!("rebalancing leaves every bracket with a partner"),
        Outcome::TooDeep(opener) => {
            let message = format!("brackets and blocks are nested more than {NESTING_LIMIT} deep");
            let diagnostic = Diagnostic::error(reporter.span(opener), message);
            reporter
                .report(diagnostic.with_note("move the inner part to a variable or a function of its own"));
            Err(Abandoned)
        }
    }
}

enum Outcome {
    Paired,
    Unbalanced,
    TooDeep(Token),
}

fn link(tokens: &mut [Token]) -> Outcome {
    let mut open = Vec::new();
    let mut too_deep = None;
    for index in 0..tokens.len() {
        let kind = tokens[index].kind;
        if kind.is_opener() {
            open.push(index);
            if open.len() > NESTING_LIMIT as usize {
                too_deep.get_or_insert(tokens[index]);
            }
        } else if kind.is_closer() {
            let Some(opener) = open.pop().filter(|&opener| tokens[opener].kind.closer() == Some(kind)) else {
                return Outcome::Unbalanced;
            };
            tokens[opener].partner = index as u32;
            tokens[index].partner = opener as u32;
        }
    }
    if open.is_empty() { too_deep.map_or(Outcome::Paired, Outcome::TooDeep) } else { Outcome::Unbalanced }
}
