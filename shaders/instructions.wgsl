// The instructions of a table, as `src/gpu/program/` writes them.
//
// An instruction's first number has its kind, some flags, and the column of its register. The kinds from
// FIRST_OPERATION on are the operations that the system uses, and the other three numbers are then the columns
// of the arguments.
//
// Instructions of one kind come in runs, and a kernel goes round the kinds with a loop for each. So it needs no
// branch for each instruction, which software drivers would take on both sides.

const CONSTANT = 1u;
const SUM = 2u;
const FIRST_OPERATION = 3u;
const KIND = 0xffu;
const FLAG = 0x100u;

// A sum's register has further words: see `forward_sum`.
const CORE = 5u;
const SUM_WIDTH = 7u;

// The place of the next instruction.
var<private> next: u32;
// Whether every loop has run to its end.
var<private> is_whole: bool = true;

fn comes(kind: u32) -> bool { return (table.words[next].x & KIND) == kind; }
fn column_of(instruction: vec4<u32>) -> u32 { return instruction.x >> 12u; }
fn has_flag(instruction: vec4<u32>, which: u32) -> bool { return (instruction.x & (FLAG << which)) != 0u; }

fn fetch() -> vec4<u32> {
    next++;
    return table.words[next - 1u];
}

struct Arguments {
    x: Span,
    y: Span,
    z: Span,
}

// The compiler leaves out the loads of those that an operation does not use.
fn arguments_of(instruction: vec4<u32>) -> Arguments {
    return Arguments(span(instruction.y), span(instruction.z), span(instruction.w));
}
