// How far a generalized Schur (QZ) decomposition A = U T V^H, B = U R V^H can be trusted.
//
// The one header to include. Everything outside gsdpert::abi and gsdpert::detail is public.
#pragma once

#include "gsdpert/analysis.hpp"
#include "gsdpert/batch.hpp"
#include "gsdpert/bounds.hpp"
#include "gsdpert/entry.hpp"
#include "gsdpert/matrices.hpp"
#include "gsdpert/perturbations.hpp"
#include "gsdpert/regular_part.hpp"
#include "gsdpert/schur.hpp"
#include "gsdpert/types.hpp"
