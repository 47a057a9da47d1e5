#include "support/random.hpp"

#include <random>

namespace gsdpert::core {

// Marsaglia's polar method, spelt out because std::normal_distribution differs between libraries.
void fill_gaussian(ComplexLanes* entries, Index count, const RandomStream& stream) {
  std::seed_seq words{
      static_cast<std::uint32_t>(stream.seed), static_cast<std::uint32_t>(stream.seed >> 32U),
      static_cast<std::uint32_t>(stream.purpose), static_cast<std::uint32_t>(stream.task)};
  std::mt19937_64 engine(words);
  const auto centred = [](std::uint64_t bits) {
    return (static_cast<double>(bits & 0xffffffffU) + 0.5) / 2147483648.0 - 1;
  };
  for (Index k = 0; k < count * kLanes;) {
    const std::uint64_t bits = engine();
    const Complex point(centred(bits), centred(bits >> 32U));
    const double squared = squared_modulus(point);
    if (squared >= 1) continue;
    entries[k / kLanes].set_lane(k % kLanes, point * std::sqrt(-std::log(squared) / squared));
    ++k;
  }
}

}  // namespace gsdpert::core
