// CaDiCaL's C interface cannot set decision phases, so this reaches the C++ solver behind it.
// The declarations repeat the start of `CaDiCaL::Wrapper` in the pinned release.

namespace CaDiCaL {
class Solver {
public:
  void phase(int lit);
  void unphase(int lit);
};
} // namespace CaDiCaL

namespace {
struct WrapperStart {
  void *learner_vtable;
  void *terminator_vtable;
  CaDiCaL::Solver *solver;
};
} // namespace

extern "C" void wsimply_phase(void *wrapper, int lit) {
  static_cast<WrapperStart *>(wrapper)->solver->phase(lit);
}

extern "C" void wsimply_unphase(void *wrapper, int lit) {
  static_cast<WrapperStart *>(wrapper)->solver->unphase(lit);
}
