#pragma once

#include "analysis/exact_sweep.hpp"

// Only the files named *_flint.cpp include this, and last, since FLINT's macros would break other headers.
#include <flint/fmpq_mat.h>
#include <flint/fmpq_poly.h>
#include <flint/fmpz_mat.h>
#include <flint/nmod_mat.h>
#if __has_include(<flint/acb_mat.h>)
#include <flint/acb_mat.h>
#else
#include <acb_mat.h>
#endif

namespace kacz::detail {

/// Owns an object of FLINT's, and passes for the pointer that its functions take.
template <class T, auto initialize, auto clear>
class Owned {
 public:
  template <class... Arguments>
  explicit Owned(Arguments... arguments) {
    initialize(&object_, arguments...);
  }
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() { clear(&object_); }

  operator T*() { return &object_; }
  operator const T*() const { return &object_; }
  T* operator->() { return &object_; }
  const T* operator->() const { return &object_; }

 private:
  T object_{};
};

// Several of FLINT's own are static, and could not name one type in two files.
namespace flint_life {
inline void start(fmpz* x) { fmpz_init(x); }
inline void end(fmpz* x) { fmpz_clear(x); }
inline void start_fraction(fmpq* x) { fmpq_init(x); }
inline void end_fraction(fmpq* x) { fmpq_clear(x); }
}  // namespace flint_life

using Integer = Owned<fmpz, flint_life::start, flint_life::end>;
using Rational = Owned<fmpq, flint_life::start_fraction, flint_life::end_fraction>;
using RationalMatrix = Owned<fmpq_mat_struct, fmpq_mat_init, fmpq_mat_clear>;

struct ExactSweep::Rationals {
  struct Vectors {
    Vectors(Index rows, Index columns) : re(rows, columns), im(rows, columns) {}

    RationalMatrix re;
    RationalMatrix im;
  };

  /// Releases the thread's caches, after the numbers.
  struct Cleanup {
    ~Cleanup() { flint_cleanup(); }
  };

  Rationals(Index rows, Index columns) : phi(rows, columns), psi(rows, columns) {}

  Cleanup cleanup;
  Vectors phi;
  Vectors psi;  ///< with the relaxation, and the division by ⟨ψ, φ⟩
};

}  // namespace kacz::detail
