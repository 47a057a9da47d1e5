// Step 1 of docs/mathematics/proof.md: what the proof assumes of the compiler and the processor.
#pragma once

namespace gsdpert::core::proof {

// Whether this build and this thread compute as the proof assumes.
bool arithmetic_is_standard();

}  // namespace gsdpert::core::proof
