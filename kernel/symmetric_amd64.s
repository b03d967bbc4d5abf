#include "textflag.h"

// The rows of the sparse symmetric product. AX counts entries up to CX.

#define ENTRY(at, j, sum) \
	VMOVSD      at(SI)(AX*8), X2   \
	VFMADD231SD (DX)(j*8), X2, sum \
	VFMADD213SD (DI)(j*8), X7, X2  \
	VMOVSD      X2, (DI)(j*8)

#define INDEX(at, j) \
	MOVL at(BX)(AX*4), j \
	CMPQ j, R12          \
	JCC  done

TEXT ·sparseRowAVX2(SB), NOSPLIT, $0-72
	MOVQ   dst+0(FP), DI
	MOVQ   x+8(FP), DX
	MOVQ   value+16(FP), SI
	MOVQ   index+24(FP), BX
	MOVQ   n+32(FP), CX
	MOVQ   size+40(FP), R12
	VMOVSD xi+48(FP), X7
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1
	MOVQ   $1, AX
	SUBQ   $4, CX

loop:
	PREFETCHT0 4096(SI)(AX*8)
	PREFETCHT0 2048(BX)(AX*4)
	INDEX(0, R8)
	INDEX(4, R9)
	INDEX(8, R10)
	INDEX(12, R11)
	ENTRY(0, R8, X0)
	ENTRY(8, R9, X1)
	ENTRY(16, R10, X0)
	ENTRY(24, R11, X1)
	ADDQ $4, AX
	CMPQ AX, CX
	JLE  loop

done:
	VADDSD X1, X0, X0
	VMOVSD X0, sum+56(FP)
	MOVQ   AX, next+64(FP)
	RET

// AT loads the four entries of a vector at the indices in R8 to R11.
#define AT(vector, low, all) \
	VMOVSD      (vector)(R8*8), low      \
	VMOVHPD     (vector)(R9*8), low, low \
	VMOVSD      (vector)(R10*8), X7      \
	VMOVHPD     (vector)(R11*8), X7, X7  \
	VINSERTF128 $1, X7, all, all

// NODEROW does four entries of the row that starts that many entries on, with x in Y8 and dst in Y9.
#define NODEROW(offset, xi, sum) \
	PREFETCHT0  4096(SI)(offset*8) \
	PREFETCHT0  2048(BX)(offset*4) \
	VMOVUPD     (SI)(offset*8), Y3 \
	VFMADD231PD Y8, Y3, sum        \
	VFMADD231PD xi, Y3, Y9

TEXT ·nodeRowsAVX2(SB), NOSPLIT, $0-72
	MOVQ         dst+0(FP), DI
	MOVQ         x+8(FP), DX
	MOVQ         value+16(FP), SI
	MOVQ         index+24(FP), BX
	MOVQ         n+32(FP), CX
	MOVQ         last+40(FP), AX
	VMOVQ        AX, X14
	VPBROADCASTD X14, X14
	MOVQ         xi+48(FP), AX
	VBROADCASTSD 0(AX), Y4
	VBROADCASTSD 8(AX), Y5
	VBROADCASTSD 16(AX), Y6
	XORQ         AX, AX
	VXORPD       Y0, Y0, Y0
	VXORPD       Y1, Y1, Y1
	VXORPD       Y2, Y2, Y2
	LEAQ         2(CX), R12
	LEAQ         3(CX)(CX*1), R13
	ANDQ         $-4, CX

loop:
	VMOVDQU (BX)(AX*4), X3
	VPXOR   (BX)(R12*4), X3, X8
	VPXOR   (BX)(R13*4), X3, X9
	VPMAXUD X3, X14, X3
	VPXOR   X14, X3, X3
	VPOR    X8, X9, X9
	VPOR    X3, X9, X9
	VPTEST  X9, X9
	JNZ     done
	MOVL    0(BX)(AX*4), R8
	MOVL    4(BX)(AX*4), R9
	MOVL    8(BX)(AX*4), R10
	MOVL    12(BX)(AX*4), R11
	AT(DX, X8, Y8)
	AT(DI, X9, Y9)
	NODEROW(AX, Y4, Y0)
	NODEROW(R12, Y5, Y1)
	NODEROW(R13, Y6, Y2)
	VEXTRACTF128 $1, Y9, X7
	VMOVSD       X9, (DI)(R8*8)
	VMOVHPD      X9, (DI)(R9*8)
	VMOVSD       X7, (DI)(R10*8)
	VMOVHPD      X7, (DI)(R11*8)
	ADDQ         $4, AX
	ADDQ         $4, R12
	ADDQ         $4, R13
	CMPQ         AX, CX
	JLT          loop

done:
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y2, Y2, Y2
	VPERM2F128 $0x20, Y2, Y0, Y1
	VPERM2F128 $0x31, Y2, Y0, Y3
	VADDPD     Y1, Y3, Y0
	MOVQ       sums+56(FP), SI
	VMOVUPD    Y0, (SI)
	VZEROUPPER
	MOVQ       AX, ret+64(FP)
	RET
