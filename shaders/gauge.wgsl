// The device's own choice of its dearer tools, on the lines of `src/contract/choice/gauge.rs`.
//
// A tool's reading is the volume that it took off, against its cost. A box inherits a byte for each tool, with a
// running mean of its readings, and gets the tools whose mean is high. Now and then it gets the others too. While
// those trials pay on average, which `advance` decides, every box gets the tool.

const HIGHEST = 240.0;
const MEMORY = 0.75;
// The plain rounds that one bit of volume is worth, the bits that a discard counts for, and the most that count.
// Best first, a bit is worth more: the boxes that it would have spared are made before any leaf shows the loss.
const WORTH = 2.0;
const WORTH_BEST_FIRST = 4.0;
const DISCARD_BITS = 3.0;
const MOST_BITS = 12.0;
// A tool's trials take this share of the time of plain rounds.
const ALLOWANCE = 0.1;

const NEWTON = 0u;
const SIMPLEX = 1u;
const SHAVING = 2u;

fn place_of(tool: u32) -> u32 { return table.stage.gauge + tool; }
fn mean_of(gauge: u32, tool: u32) -> u32 { return (gauge >> (8u * place_of(tool))) & 0xffu; }

fn is_chosen(gauge: u32, tool: u32) -> bool {
    let thrift = table.stage.thrift[tool];
    if thrift <= NEVER { return thrift == ALWAYS; }
    let is_for_all = (atomicLoad(&ledger[FOR_ALL]) & (1u << place_of(tool))) != 0u;
    let is_on_trial = f32(lot(place_of(tool) + 1u) >> 8u) < 0x1p24f * ALLOWANCE * thrift;
    return mean_of(gauge, tool) >= PAYS || is_for_all || is_on_trial;
}

fn booked(gauge: u32, tool: u32, bits: f32) -> u32 {
    let thrift = table.stage.thrift[tool];
    if thrift <= NEVER { return gauge; }
    let past = mean_of(gauge, tool);
    let worth = select(WORTH, WORTH_BEST_FIRST, plan.is_best_first != 0u);
    let reading = clamp(f32(PAYS) * worth * thrift * min(bits, MOST_BITS), 0.0, 16.0 * HIGHEST);
    if past < PAYS {
        atomicAdd(&ledger[TRIALS + place_of(tool)], 1u);
        atomicAdd(&ledger[READINGS + place_of(tool)], u32(reading));
    }
    let mean = u32(MEMORY * f32(past) + (1.0 - MEMORY) * min(reading, HIGHEST)) & 0xffu;
    return gauge ^ ((past ^ mean) << (8u * place_of(tool)));
}
