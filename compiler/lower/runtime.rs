//! What lowering and the runtime know of each other: the functions that it calls, and the intrinsics
//! that it provides. Each is listed with its declaration, which a test compares with the runtime's.

macro_rules! declarations {
    ($(#[$attribute:meta])* $name:ident { $($variant:ident = $declaration:literal,)* }) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name { $($variant,)* }

        impl $name {
            pub const ALL: &[($name, &str)] = &[$(($name::$variant, $declaration),)*];
        }
    };
}

pub fn declared_name(declaration: &str) -> &str {
    declaration.split(['[', '(']).next().unwrap_or(declaration)
}

impl Runtime {
    pub fn name(self) -> &'static str {
        declared_name(Runtime::ALL[self as usize].1)
    }
}

impl Intrinsic {
    pub fn named(name: &str) -> Option<Intrinsic> {
        let is_named = |declaration: &str| {
            declaration.strip_prefix(name).is_some_and(|rest| rest.starts_with(['[', '(']))
        };
        Intrinsic::ALL.iter().find(|(_, declaration)| is_named(declaration)).map(|&(intrinsic, _)| intrinsic)
    }
}

declarations! {
    /// A function of package `runtime`.
    Runtime {
        Allocate = "allocate(size int, destructor int) int",
        AllocateZeroed = "allocateZeroed(size int, destructor int) int",

        MoveBytes = "moveBytes(to int, from int, size int)",
        ClearBytes = "clearBytes(to int, size int)",

        EnterC = "enterC()",
        PointerSeenByC = "pointerSeenByC(base int, offset int) int",
        RestorePointer = "restorePointer(base int, offset int, address int)",

        PushDeferred = "pushDeferred(list []func(), action func()) []func()",
        RunDeferred = "runDeferred(list []func())",
        EndClosureScope = "endClosureScope(variable intrinsic.Pointer, waiting waitingBoxes) waitingBoxes",
        ReleaseWaitingBoxes = "releaseWaitingBoxes(first int)",

        DecodeRune = "decodeRune(text string, index int) (rune, int)",
        StringFromRune = "stringFromRune(value int) string",
        StringFromBytes = "stringFromBytes(bytes []byte) string",
        StringFromRunes = "stringFromRunes(runes []rune) string",
        BytesFromString = "bytesFromString(text string) []byte",
        RunesFromString = "runesFromString(text string) []rune",

        Retain = "retain(address int)",
        Release = "release(address int)",
        RetainInterior = "retainInterior(address int)",
        ReleaseInterior = "releaseInterior(address int)",
        ReplaceInterior = "replaceInterior(stored int, overwritten int)",
        ReleaseOrClaim = "releaseOrClaim(address int, destructor int) bool",
        FreeClaimed = "freeClaimed(address int)",
        PointerFromC = "pointerFromC(address int) intrinsic.Pointer",

        HashWord = "hashWord(word uint, seed uint) uint",
        HashFloat = "hashFloat(value float, seed uint) uint",
        HashString = "hashString(text string, seed uint) uint",

        MakeMap = "makeMap[K comparable, V any](hint int) *Map[K, V]",
        MapLength = "mapLength[K comparable, V any](m *Map[K, V]) int",
        MapKey = "mapKey[K comparable, V any](m *Map[K, V], position int) *K",
        MapValue = "mapValue[K comparable, V any](m *Map[K, V], position int) *V",
        MapFind = "mapFind[K comparable, V any](m *Map[K, V], key K) int",
        MapInsert = "mapInsert[K comparable, V any](m *Map[K, V], key K) int",
        MapDelete = "mapDelete[K comparable, V any](m *Map[K, V], key K)",
        MapClear = "mapClear[K comparable, V any](m *Map[K, V])",
        MapNext = "mapNext[K comparable, V any](m *Map[K, V], cursor Cursor) (int, Cursor)",
        NextEntry = "nextEntry[K comparable, V any](m intrinsic.Pointer, cursor Cursor) (key, value intrinsic.Pointer, next Cursor)",

        MethodGaveUp = "MethodGaveUp() bool",
        GiveUp = "giveUp()",

        PrintString = "printString(text string)",
        PrintSpace = "printSpace()",
        PrintNewline = "printNewline()",
        PrintBool = "printBool(value bool)",
        PrintInt = "printInt(value int)",
        PrintUint = "printUint(value uint)",
        PrintFloat = "printFloat(value float, bits int)",

        PanicText = "panicText(text string)",
        PanicValue = "panicValue(value any)",
        PanicAssertion = "panicAssertion(text string)",
        PanicIndex = "panicIndex(index int, length int)",
        PanicUnsignedIndex = "panicUnsignedIndex(index uint, length int)",
        PanicSliceBounds = "panicSliceBounds(low int, high int, capacity int)",
        PanicFullSliceBounds = "panicFullSliceBounds(low int, high int, limit int, capacity int)",
        PanicNilPointer = "panicNilPointer()",
        PanicDivision = "panicDivision()",
        PanicNegativeShift = "panicNegativeShift(count int)",
        PanicOverflow = "panicOverflow(left int, operator byte, right int, isSigned bool)",
        PanicArrayConversion = "panicArrayConversion(length int, wanted int)",
        PanicTypeAssertion = "panicTypeAssertion(held *Type, static *Type, wanted *Type)",
        PanicMissingMethod = "panicMissingMethod(held *Type, wanted *Type, method string)",
        PanicUncomparable = "panicUncomparable(held *Type)",
        PanicUnhashable = "panicUnhashable(held *Type)",

        PrintAll = "printAll(values []any)",

        MakeSlice = "makeSlice[T any](length int, capacity int) []T",
        GrowSlice = "growSlice[T any](elements []T, extra int) []T",
        AppendSlice = "appendSlice[T any](elements []T, more []T) []T",
        AppendText = "appendText(bytes []byte, text string) []byte",
        CopyText = "copyText(to []byte, text string) int",
        CopySlice = "copySlice[T any](to []T, from []T) int",
        ClearSlice = "clearSlice[T any](elements []T)",

        Start = "start(count int32, arguments int, environment int) int32",

        Concatenate2 = "concatenate2(a string, b string) string",
        Concatenate3 = "concatenate3(a string, b string, c string) string",
        Concatenate4 = "concatenate4(a string, b string, c string, d string) string",
        AppendString = "appendString(text string, tail string) string",
        StringsEqual = "stringsEqual(a string, b string) bool",
        CompareStrings = "compareStrings(a string, b string) int",
        NewError = "newError(text string) error",
    }
}

declarations! {
    /// A function of package `runtime/intrinsic`, which documents it.
    Intrinsic {
        IsAArch64 = "IsAArch64() bool",
        ChecksMemory = "ChecksMemory() bool",
        IsStandalone = "IsStandalone() bool",
        SizeOf = "SizeOf[T]() int",
        HasReferences = "HasReferences[T]() bool",
        MayHoldFloats = "MayHoldFloats[T]() bool",
        TypeOf = "TypeOf[T]() Pointer",
        AlwaysInline = "AlwaysInline()",
        NeverInline = "NeverInline()",
        Cold = "Cold()",
        KeepsNoArgument = "KeepsNoArgument()",
        SeesLifetimes = "SeesLifetimes()",
        CalledFromC = "CalledFromC()",
        Unreachable = "Unreachable()",
        Load = "Load[T, Base](base Base, offset int) T",
        Store = "Store[T, Base](base Base, offset int, value T)",
        Move = "Move[To, From](to To, toOffset int, from From, fromOffset int, size int)",
        Clear = "Clear[Base](base Base, offset int, size int)",
        Offset = "Offset[Base](base Base, bytes int) Pointer",
        Cast = "Cast[To, From](value From) To",
        MakeString = "MakeString[Base](base Base, length int) string",
        MakeSlice = "MakeSlice[T, Base](base Base, length int, capacity int) []T",
        Element = "Element[T](elements []T, index int) *T",
        Address = "Address[Base](base Base) int",
        KeepAlive = "KeepAlive[T](value T)",
        Detach = "Detach[Base](base Base) int",
        Attach = "Attach(address int) Pointer",
        Allocate = "Allocate[T](count int) Pointer",
        AllocateBytes = "AllocateBytes(size int) Pointer",
        Destructor = "Destructor[T]() int",
        RunDestructor = "RunDestructor(destructor int, address int, size int)",
        DynamicType = "DynamicType(value any) Pointer",
        InterfaceData = "InterfaceData(value any) Pointer",
        MakeInterface = "MakeInterface(dynamicType Pointer, data Pointer) any",
        Guarded = "Guarded[I](value I) I",
        Hash = "Hash[T](value T, seed uint) uint",
        SquareRoot = "SquareRoot[T](x T) T",
        Absolute = "Absolute[T](x T) T",
        Floor = "Floor[T](x T) T",
        Ceiling = "Ceiling[T](x T) T",
        RoundToZero = "RoundToZero[T](x T) T",
        RoundToEven = "RoundToEven[T](x T) T",
        LeadingZeros = "LeadingZeros[T](x T) int",
        TrailingZeros = "TrailingZeros[T](x T) int",
        CountOnes = "CountOnes[T](x T) int",
        SwapBytes = "SwapBytes[T](x T) T",
        RotateLeft = "RotateLeft[T](x T, count int) T",
        MultiplyHigh = "MultiplyHigh(x uint, y uint) uint",
        SplatByte = "SplatByte(value byte) Vector",
        EqualBytes = "EqualBytes(x Vector, y Vector) Vector",
        VectorAnd = "VectorAnd(x Vector, y Vector) Vector",
        VectorOr = "VectorOr(x Vector, y Vector) Vector",
        ByteMask = "ByteMask(x Vector) int",
        SystemCall = "SystemCall[A, B, C, D, E, F](number int, a A, b B, c C, d D, e E, f F) int",
        CallKernelCode = "CallKernelCode[A, B](code int, a A, b B) int",
        CloneAndCall = "CloneAndCall[Base](number int, flags int, code int, argument Base) int",
        SystemCallOnStack = "SystemCallOnStack(number int, stack int) int",
        FramePointer = "FramePointer() int",
        CodeAddress = "CodeAddress[F](function F) int",
        CallOnStack = "CallOnStack(top int, code int)",
        TraceTable = "TraceTable() int",
        RunProgram = "RunProgram()",
        ReleaseGlobals = "ReleaseGlobals()",
    }
}
