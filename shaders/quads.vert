// Textured triangles under one affine map.

uniform vec2 x_axis, y_axis, origin;

in vec2 point, source;
out vec2 at;

void main() {
    gl_Position = vec4(origin + point.x * x_axis + point.y * y_axis, 0.0, 1.0);
    at = source;
}
