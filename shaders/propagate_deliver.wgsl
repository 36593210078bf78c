// Moves each message by the share `weight` towards its gain times the belief of the reverse arcs.
// An invocation takes one place, and one of the routes: the arcs whose reverse is in the source.

@group(1) @binding(0) var<storage, read_write> messages: array<f32>;
@group(2) @binding(0) var<storage, read> beliefs: array<f32>;

@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= links.width {
        return;
    }
    let arc = links.words[links.routes + args.first + id.y];
    let here = arc_at(links.arcs, arc);
    let there = arc_at(links.places, id.x);
    if there.tail == NOBODY {
        return;
    }
    let gain = bitcast<f32>(links.words[links.gains + here.kind * links.kinds + there.kind]);
    let belief = beliefs[(here.reverse - args.source_block) * links.width + there.reverse];
    let at = cell(arc, id.x);
    messages[at] = min(mix(messages[at], gain * belief, args.weight), MOST);
}
