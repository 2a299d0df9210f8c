OPENQASM 3.0;
include "stdgates.inc";
// "nudd2", 3 steps, pulses XX ZZ with q[0] leftmost
qubit[2] q;
for int step in [1:3] {
  delay[0.0625ns] q;
  rx(pi) q[0]; rx(pi) q[1];
  delay[0.125ns] q;
  rx(pi) q[0]; rx(pi) q[1];
  delay[0.0625ns] q;
  rz(pi) q[0]; rz(pi) q[1];
  delay[0.125ns] q;
  rx(pi) q[0]; rx(pi) q[1];
  delay[0.25ns] q;
  rx(pi) q[0]; rx(pi) q[1];
  delay[0.125ns] q;
  rz(pi) q[0]; rz(pi) q[1];
  delay[0.0625ns] q;
  rx(pi) q[0]; rx(pi) q[1];
  delay[0.125ns] q;
  rx(pi) q[0]; rx(pi) q[1];
  delay[0.0625ns] q;
}
