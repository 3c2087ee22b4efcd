import { type Code, v128 } from '@anycurve/internal/wasm';
import { range, type Writer, xor } from '../machine/writer.ts';

/**
 * The S-box in 113 gates, as the Circuit Minimization Team publishes it (SLP_AES_113). The method is from Boyar and
 * Peralta, "A New Combinational Logic Minimization Technique with Applications to Cryptology" (SEA 2010).
 *
 * `U0` and `S0` are the top bits of the input and the output, `+` is XOR and `*` is AND. The published list negates S1,
 * S2, S6 and S7. That adds 0x63, which is in the round keys here.
 */
const GATES = [
  // Linear: into a tower of fields, with the sums that its multiplications need.
  'y14=U3+U5 y13=U0+U6 y9=U0+U3 y8=U0+U5 t0=U1+U2 y1=t0+U7 y4=y1+U3 y12=y13+y14 y2=y1+U0 y5=y1+U6 y3=y5+y8 t1=U4+y12',
  'y15=t1+U5 y20=t1+U1 y6=y15+U7 y10=y15+t0 y11=y20+y9 y7=U7+y11 y17=y10+y11 y19=y10+y8 y16=t0+y11 y21=y13+y16',
  'y18=U0+y16',
  // The norm, in GF(2⁴).
  't2=y12*y15 t3=y3*y6 t4=t3+t2 t5=y4*U7 t6=t5+t2 t7=y13*y16 t8=y5*y1 t9=t8+t7 t10=y2*y7 t11=t10+t7 t12=y9*y11',
  't13=y14*y17 t14=t13+t12 t15=y8*y10 t16=t15+t12 t17=t4+y20 t18=t6+t16 t19=t9+t14 t20=t11+t16 t21=t17+t14',
  't22=t18+y19 t23=t19+y21 t24=t20+y18',
  // Its inverse.
  't25=t21+t22 t26=t21*t23 t27=t24+t26 t28=t25*t27 t29=t28+t22 t30=t23+t24 t31=t22+t26 t32=t31*t30 t33=t32+t24',
  't34=t23+t33 t35=t27+t33 t36=t24*t35 t37=t36+t34 t38=t27+t36 t39=t29*t38 t40=t25+t39',
  // That inverse times each half of the conjugate.
  't41=t40+t37 t42=t29+t33 t43=t29+t40 t44=t33+t37 t45=t42+t41 z0=t44*y15 z1=t37*y6 z2=t33*U7 z3=t43*y16 z4=t40*y1',
  'z5=t29*y7 z6=t42*y11 z7=t45*y17 z8=t41*y10 z9=t44*y12 z10=t37*y3 z11=t33*y4 z12=t43*y13 z13=t40*y5 z14=t29*y2',
  'z15=t42*y9 z16=t45*y14 z17=t41*y8',
  // Linear: out of the tower, and through the affine map.
  'c1=z15+z16 c2=z10+c1 c3=z9+c2 c4=z0+z2 c5=z1+z0 c6=z3+z4 c7=z12+c4 c8=z7+c6 c9=z8+c7 c10=c8+c9 c11=c6+c5',
  'c12=z3+z5 c13=z13+c1 c14=c4+c12 S3=c3+c11 c16=z6+c8 c17=z14+c10 c18=c13+c14 S7=z12+c18 c20=z15+c16 c21=c2+z11',
  'S0=c3+c16 S6=c10+c18 S4=c14+S3 S1=S3+c16 c26=c17+c20 S2=c26+z17 S5=c21+c17',
];

/** SubBytes without its constant. Plane b holds bit b of 128 bytes. */
export function substitute(code: Writer, planes: readonly Code[]): Code[] {
  const wires = new Map(planes.map((plane, bit) => [`U${7 - bit}`, plane]));
  const wire = (name: string): Code => wires.get(name) as Code;
  for (const gate of GATES.join(' ').split(' ')) {
    const [output, left, right] = gate.split(/\W/);
    wires.set(output, code.let((gate.includes('*') ? v128.and : xor)(wire(left), wire(right))));
  }
  return range(8).map((bit) => wire(`S${7 - bit}`));
}
