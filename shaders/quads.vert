// Rectangles, one an instance, under one affine map. Each shows a rectangle of a texture.

uniform vec2 x_axis, y_axis, origin;

in vec4 place;   // corner and size
in vec4 source;  // the same, in the texture

out vec2 at;

void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1), point = place.xy + corner * place.zw;
    gl_Position = vec4(origin + point.x * x_axis + point.y * y_axis, 0.0, 1.0);
    at = source.xy + corner * source.zw;
}
