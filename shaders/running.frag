// Keeps only the fragments whose orbits have not ended, for an occlusion query to count.

#include "common/field.glsl"

uniform usampler2D state2;

out vec4 unused;

void main() {
    if (int(texelFetch(state2, ivec2(gl_FragCoord.xy), 0).w) != RUNNING) discard;
    unused = vec4(0.0);
}
