OPENQASM 3.0;
include "stdgates.inc";
// "udd3", 4 steps, R = ZZ with q[0] leftmost
qubit[2] q;
qubit flag;
bit left;
bit failed;
for int step in [1:4] {
  delay[0.07322330470336312ns] q;
  z q[0]; z q[1];
  delay[0.1767766952966369ns] q;
  z q[0]; z q[1];
  delay[0.1767766952966369ns] q;
  z q[0]; z q[1];
  delay[0.07322330470336312ns] q;
  reset flag; h flag; cz flag, q[0]; cz flag, q[1]; h flag; left = measure flag; if (left) { failed = measure flag; }
}
