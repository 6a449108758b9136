//! The checker's state: tables for the whole program, and the context of the code in hand.

use index_vec::IndexVec;

use super::declarations::constants::{ConstantDeclaration, ConstantId};
use super::declarations::functions::{FunctionDeclaration, FunctionDeclarationId, Instances};
use super::declarations::globals::Globals;
use super::declarations::named_types::NamedTypes;
use super::frame::Frame;
use super::names::collect::Namespaces;
use super::names::scopes::Scopes;
use super::report::{Reports, TrailId};
use super::survey::Recorder;
use super::typed::{FunctionId, GlobalId};
use super::types::{Type, Types};
use super::typing::members::MemberCaches;
use super::typing::validity::Validity;
use crate::source::{Origin, Sources};
use crate::syntax::package::{PackageId, Packages};

/// Enough for one declaration that is nested as deeply as the parser allows.
const STACK_RESERVE: usize = 64 << 20;

/// For recursion along a chain of declarations that each need the next, which can be as long as
/// the program.
pub fn with_room_on_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_RESERVE, 4 * STACK_RESERVE, work)
}

pub struct Checker<'a> {
    pub sources: &'a Sources,
    pub packages: &'a Packages,
    pub types: Types,
    pub error_type: Type,
    pub comparable_type: Type,
    pub reports: Reports,
    pub namespaces: Namespaces<'a>,
    pub constants: IndexVec<ConstantId, ConstantDeclaration<'a>>,
    pub globals: Globals<'a>,
    pub named_types: NamedTypes<'a>,
    pub functions: IndexVec<FunctionDeclarationId, FunctionDeclaration<'a>>,
    pub instances: Instances,
    pub validity: Validity,
    pub members: MemberCaches,
    pub context: Context<'a>,
    /// Present only for an editor.
    pub recorder: Option<Box<Recorder>>,
}

/// The file in which something is declared, which decides the imports that it sees.
#[derive(Clone, Copy)]
pub struct Home {
    pub package: PackageId,
    pub file: usize,
}

/// What a piece of code mentions, which decides the order of initialisation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reference {
    Global(GlobalId),
    Function(FunctionId),
    /// A method that printing a value may call.
    TextMethod(FunctionId),
    /// A call of the method at a position in an interface type.
    Dispatch(Type, usize),
}

/// The surroundings of the code in hand. Resolving another declaration sets them aside.
pub struct Context<'a> {
    pub home: Home,
    /// How the generic code in hand came to be instantiated.
    pub trail: Option<TrailId>,
    pub instance: Option<FunctionId>,
    pub scopes: Scopes<'a>,
    pub frame: Frame<'a>,
    /// The functions around the function literal in hand, outermost first.
    pub outer_frames: Vec<Frame<'a>>,
    pub references: Vec<Reference>,
    pub iota: Option<usize>,
    /// The expression in hand is an array's length, or a position in a literal.
    pub is_in_constant_index: bool,
    /// In a top-level statement, its position among the package's steps.
    pub statement_position: Option<usize>,
    /// Counts calls, so that `len` can tell whether its operand made one.
    pub call_count: usize,
    /// The code is being read only for the types that it returns, and will be checked again.
    pub is_trial: bool,
    /// The code has an error, or mentions something that has.
    pub is_flawed: bool,
    /// Part of the code didn't parse, so nothing follows from what seems to be missing from it.
    pub is_incomplete: bool,
}

impl Context<'_> {
    fn new(home: Home, trail: Option<TrailId>) -> Self {
        Context {
            home,
            trail,
            instance: None,
            scopes: Scopes::default(),
            frame: Frame::default(),
            outer_frames: Vec::new(),
            references: Vec::new(),
            iota: None,
            is_in_constant_index: false,
            statement_position: None,
            call_count: 0,
            is_trial: false,
            is_flawed: false,
            is_incomplete: false,
        }
    }
}

/// The state of something that is worked out on demand. To meet it underway is to find a cycle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress<T> {
    Waiting,
    Underway,
    Done(T),
}

impl<'a> Checker<'a> {
    pub fn new(sources: &'a Sources, packages: &'a Packages) -> Self {
        let mut checker = Checker {
            sources,
            packages,
            types: Types::default(),
            error_type: Type::INVALID,
            comparable_type: Type::INVALID,
            reports: Reports::default(),
            namespaces: Namespaces::new(packages),
            constants: IndexVec::new(),
            globals: Globals::default(),
            named_types: NamedTypes::default(),
            functions: IndexVec::new(),
            instances: Instances::default(),
            validity: Validity::default(),
            members: MemberCaches::default(),
            context: Context::new(Home { package: packages.runtime, file: 0 }, None),
            recorder: None,
        };
        checker.declare_universe();
        checker
    }

    /// Does some work at the top level of a file, and then goes back to the code in hand.
    pub fn within<T>(&mut self, home: Home, trail: Option<TrailId>, work: impl FnOnce(&mut Self) -> T) -> T {
        let interrupted = std::mem::replace(&mut self.context, Context::new(home, trail));
        let result = with_room_on_stack(|| work(self));
        self.context = interrupted;
        result
    }

    pub fn origin(&self, package: PackageId) -> Origin {
        self.packages.all[package].origin
    }

    pub fn packages_where(&self, wanted: impl Fn(Origin) -> bool) -> Vec<PackageId> {
        self.packages.all.indices().filter(|&package| wanted(self.origin(package))).collect()
    }

    /// A package-level name as the main package would write it.
    pub fn qualified_name(&self, package: PackageId, name: &str) -> String {
        if package == self.packages.main {
            name.to_owned()
        } else {
            format!("{}.{name}", self.packages.all[package].name)
        }
    }
}
