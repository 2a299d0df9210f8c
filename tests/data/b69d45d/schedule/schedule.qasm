OPENQASM 3.0;
include "stdgates.inc";
// "periodic", 1 steps, pulses XX ZZ with q[0] leftmost
qubit[2] q;
delay[0.5ns] q;
rx(pi) q[0]; rx(pi) q[1];
delay[0.5ns] q;
rz(pi) q[0]; rz(pi) q[1];
delay[0.5ns] q;
rx(pi) q[0]; rx(pi) q[1];
delay[0.5ns] q;
rz(pi) q[0]; rz(pi) q[1];
