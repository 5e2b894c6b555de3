// Every frame is just this: stored colours, mapped onto the view.

uniform sampler2D colors;

in vec2 at;
out vec4 color;

void main() { color = texture(colors, at); }
