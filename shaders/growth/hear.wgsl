// Adds up, exactly, the votes and the worths of a candidate's witnesses. An invocation takes one
// candidate and piece `number` of its row's arcs, which run through the channels in turn.

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = unit(id, SHORTLIST);
    let place = id.x % SHORTLIST;
    let sheet = (i - args.block) * SHEET;
    if i >= args.end || sheets[sheet] == NONE || place >= sheets[sheet] {
        return;
    }
    let j = sheets[sheet + CANDIDATES + place];
    var sums = vec2(0.0);
    if args.number > 0u {
        sums = bitcast<vec2<f32>>(vec2(sheets[sheet + SUPPORTS + place], sheets[sheet + WORTHS + place]));
    }
    var piece = vec2(args.number, args.number + 1u) * PIECE;
    for (var number = 0u; number < status.index.channels; number++) {
        let channel = status.channels[number];
        let row = span(channel.a, i);
        let column = span(channel.b, j);
        let part = min(piece, vec2(row.y));
        piece -= part;
        for (var entry = row.x + part.x; entry < row.x + part.y; entry++) {
            let near = word(channel.a.columns + entry);
            for (var which = 0u; which < 2u; which++) {
                let heard = testimony(channel, near, which);
                if heard.strength == 0.0 {
                    break;
                }
                let there = find(channel.b, column, heard.vertex);
                if there != NONE {
                    let gained = worth(channel, mark(channel.a, entry), mark(channel.b, there));
                    sums += heard.strength * vec2(1.0, gained);
                }
            }
        }
    }
    sheets[sheet + SUPPORTS + place] = bitcast<u32>(sums.x);
    sheets[sheet + WORTHS + place] = bitcast<u32>(sums.y);
}
