"""What the algebraic methods share: they minimise θᵀMθ and differ in the constraint on θ."""
