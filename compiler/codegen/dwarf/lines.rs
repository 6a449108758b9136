//! The table from addresses to lines. The runtime's code has none, so stepping passes over it.

use super::{Placed, Position, Unit, in_text};
use crate::source::FileId;

impl Unit<'_> {
    pub(super) fn add_lines(&mut self, function: &Placed) {
        let has_marks = self.info.mirrors.contains_key(&function.id);
        let mut previous = None;
        let mut is_in_prologue = true;
        for &(offset, position) in &function.map.rows {
            let place = self.line_of(function, position);
            // With marks, only they are places to stop, so the releases at a scope's end aren't.
            let is_statement = !has_marks || offset == 0 || position.starts_statement;
            let is_stop = has_marks && is_statement;
            let is_repeat = previous.is_some_and(|(last, was_stop)| last == place && (was_stop || !is_stop));
            let ends_prologue = is_in_prologue && position.starts_statement;
            if is_repeat && !ends_prologue {
                continue;
            }
            is_in_prologue &= !ends_prologue;
            previous = Some((place, is_stop));

            let place = place.map(|(file, line)| (self.file(file), line));
            let lines = &mut self.dwarf.unit.line_program;
            if !lines.in_sequence() && place.is_some() {
                lines.begin_sequence(Some(in_text(function.extent.start)));
            }
            match place {
                Some((file, line)) => {
                    let row = lines.row();
                    (row.address_offset, row.file, row.line) = (offset.into(), file, line.into());
                    (row.is_statement, row.prologue_end) = (is_statement, ends_prologue);
                    lines.generate_row();
                }
                None if lines.in_sequence() => lines.end_sequence(offset.into()),
                None => {}
            }
        }
        let lines = &mut self.dwarf.unit.line_program;
        if lines.in_sequence() {
            lines.end_sequence(function.extent.end - function.extent.start);
        }
    }

    fn line_of(&self, function: &Placed, position: Position) -> Option<(FileId, u32)> {
        if let Some(frame) = position.frame {
            let frame = function.code.frames.get(frame);
            return Some((frame.file, frame.line));
        }
        let span = self.info.forwarders.get(&function.id)?;
        Some((span.file, self.program.sources.file(span.file).line_number(span.start)))
    }
}
