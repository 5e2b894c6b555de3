// Dear ImGui's triangles.

uniform vec2 window_size;

in vec2 position, texel;
in vec4 tint;

out vec2 at;
out vec4 shade;

void main() {
    gl_Position = vec4(vec2(2.0, -2.0) * position / window_size + vec2(-1.0, 1.0), 0.0, 1.0);
    at = texel;
    shade = tint;
}
