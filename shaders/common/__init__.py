"""Maths in the subset that GLSL and OpenCL C share."""
