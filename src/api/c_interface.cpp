#include <algorithm>

#include "ccfm/ccfm.h"
#include "ccfm/ccfm.hpp"
#include "formats/export.hpp"

struct ccfm_config {
  ccfm::Config object;
};
struct ccfm_result {
  ccfm::Result object;
  std::string warnings = ccfm::join(object.warnings(), "\n");
};
struct ccfm_density {
  ccfm::Density object;
};
struct ccfm_dis {
  ccfm::StructureFunctions object;
};
struct ccfm_kernel {
  ccfm::Kernel object;
};
struct ccfm_prepared {
  ccfm::PreparedFold object;
};

namespace {

thread_local std::string last_error;

template <class Action>
int guarded(const Action& action) noexcept {
  try {
    action();
    return CCFM_OK;
  } catch (const ccfm::Error& error) {
    last_error = error.what();
    return static_cast<int>(error.kind());
  } catch (const std::exception& error) {
    last_error = error.what();
    return CCFM_INTERNAL;
  }
}

template <class T>
T* given(T* pointer) {
  if (pointer == nullptr) ccfm::reject("an argument is null, or an object was not made");
  return pointer;
}

template <class Handle, class Make>
int create(Handle** handle, const Make& make) noexcept {
  return guarded([&] {
    *given(handle) = nullptr;
    *handle = std::make_unique<Handle>(Handle{make()}).release();
  });
}

template <class Enum>
Enum from_code(int code, const char* what) {
  if (code < 0 || code >= std::ssize(names(Enum{}))) ccfm::reject("{} is not a code for {}", code, what);
  return static_cast<Enum>(code);
}

ccfm::Parameters parameters(const double* a) {
  ccfm::Parameters copy{};
  std::copy_n(given(a), copy.size(), copy.begin());
  return copy;
}

void give(const ccfm::Estimate& estimate, double* value, double* error) {
  *given(value) = estimate.value;
  if (error != nullptr) *error = estimate.error;
}

}  // namespace

const char* ccfm_version() { return ccfm::version(); }
const char* ccfm_last_error() { return last_error.c_str(); }

int ccfm_reject(const char* message) {
  return guarded([&] { ccfm::reject("{}", given(message)); });
}

int ccfm_config_new(ccfm_config** config) {
  return create(config, [] { return ccfm::Config(); });
}

int ccfm_config_load(const char* path, ccfm_config** config) {
  return create(config, [&] { return ccfm::Config::load(given(path)); });
}

int ccfm_config_set(ccfm_config* config, const char* key, const char* value) {
  return guarded([&] { given(config)->object.set(given(key), given(value)); });
}

int ccfm_config_reset(ccfm_config* config, const char* key) {
  return guarded([&] { given(config)->object.reset(given(key)); });
}

int ccfm_evolve(const ccfm_config* config, int threads, ccfm_progress progress, void* user,
                ccfm_result** result) {
  return create(result, [&] {
    if (threads < 0) ccfm::reject("the number of threads is negative");
    const auto report = [&](const ccfm::Progress& state) {
      const double share =
          static_cast<double>(state.chains) / std::max(1.0, static_cast<double>(state.target));
      return progress == nullptr || progress(share, state.seconds_left, user) != 0;
    };
    return ccfm::evolve(given(config)->object, {static_cast<unsigned>(threads), report});
  });
}

int ccfm_result_load(const char* path, ccfm_result** result) {
  return create(result, [&] { return ccfm::Result::load(given(path)); });
}

int ccfm_result_fold_set(const ccfm_result* kernels, const char* pdf, ccfm_result** result) {
  return create(result, [&] { return ccfm::fold_set(given(kernels)->object, given(pdf)); });
}

int ccfm_merge(size_t count, ccfm_result* const* parts, ccfm_result** result) {
  return create(result, [&] {
    std::vector<ccfm::Result> objects;
    objects.reserve(count);
    for (size_t i = 0; i < count; ++i) objects.push_back(given(given(parts)[i])->object);
    return ccfm::merge(objects);
  });
}

int ccfm_result_axis(const ccfm_result* result, int axis, size_t* count, const double** values) {
  return guarded([&] {
    const ccfm::Result& object = given(result)->object;
    const std::array axes = {object.x_edges(), object.kt2_edges(), object.p()};
    if (axis < 0 || axis >= std::ssize(axes)) ccfm::reject("{} is not a code for an axis", axis);
    *given(count) = axes[static_cast<size_t>(axis)].size();
    *given(values) = axes[static_cast<size_t>(axis)].data();
  });
}

int ccfm_result_bins(const ccfm_result* result, int parton, const double** values, const double** errors) {
  return guarded([&] {
    const auto species = from_code<ccfm::Parton>(parton, "a parton");
    *given(values) = given(result)->object.values(species).data();
    if (errors != nullptr) *errors = result->object.errors(species).data();
  });
}

int ccfm_result_save(const ccfm_result* result, const char* path) {
  return guarded([&] { given(result)->object.save(given(path)); });
}

int ccfm_result_export(const ccfm_result* result, const char* path, int format) {
  return guarded([&] {
    given(result)->object.export_to(given(path), from_code<ccfm::ExportFormat>(format, "a format"));
  });
}

const char* ccfm_result_warnings(const ccfm_result* result) {
  return result != nullptr ? result->warnings.c_str() : "";
}

int ccfm_density_new(const ccfm_result* result, int parton, int outside, ccfm_density** density) {
  return create(density, [&] {
    return ccfm::Density(given(result)->object, from_code<ccfm::Parton>(parton, "a parton"),
                         from_code<ccfm::Outside>(outside, "points outside"));
  });
}

int ccfm_density_value(const ccfm_density* density, double x, double kt2, double p, double* value,
                       double* error) {
  return guarded([&] {
    const ccfm::Density& object = given(density)->object;
    give(error != nullptr ? object.estimate(x, kt2, p) : ccfm::Estimate{object(x, kt2, p), 0}, value, error);
  });
}

int ccfm_density_integrated(const ccfm_density* density, double x, double p, int kt_range, double* value,
                            double* error) {
  return guarded([&] {
    give(given(density)->object.integrated(x, p, from_code<ccfm::KtRange>(kt_range, "a range of kt")), value,
         error);
  });
}

int ccfm_dis_new(const ccfm_result* result, const double* masses, ccfm_dis** dis) {
  return create(dis, [&] {
    return masses == nullptr
               ? ccfm::StructureFunctions(given(result)->object)
               : ccfm::StructureFunctions(given(result)->object, {masses[0], masses[1], masses[2]});
  });
}

int ccfm_dis_value(const ccfm_dis* dis, int observable, double x, double q2, double y, double* value,
                   double* error) {
  return guarded([&] {
    give(given(dis)->object(from_code<ccfm::Observable>(observable, "an observable"), x, q2, y), value,
         error);
  });
}

int ccfm_kernel_new(const ccfm_result* result, int parton, ccfm_kernel** kernel) {
  return create(kernel, [&] {
    return ccfm::Kernel(given(result)->object, from_code<ccfm::Parton>(parton, "a parton"));
  });
}

int ccfm_kernel_fold(const ccfm_kernel* kernel, const double* a, ccfm_result** result) {
  return create(result, [&] { return given(kernel)->object.fold(parameters(a)); });
}

int ccfm_kernel_fold_function(const ccfm_kernel* kernel, ccfm_start start, void* user, ccfm_result** result) {
  return create(result,
                [&] { return given(kernel)->object.fold([&](double x) { return given(start)(x, user); }); });
}

int ccfm_kernel_prepare(const ccfm_kernel* kernel, size_t count, const double* x, const double* kt2,
                        const double* p, ccfm_prepared** prepared) {
  return create(prepared, [&] {
    std::vector<ccfm::Point> points(count);
    for (size_t i = 0; i < count; ++i) points[i] = {given(x)[i], given(kt2)[i], given(p)[i]};
    return given(kernel)->object.prepare(points);
  });
}

int ccfm_prepared_evaluate(const ccfm_prepared* prepared, const double* a, size_t count, double* values,
                           double* gradients) {
  return guarded([&] {
    given(prepared)->object.evaluate(parameters(a), {given(values), count},
                                     {gradients, gradients != nullptr ? 6 * count : 0});
  });
}

void ccfm_config_free(ccfm_config* config) { delete config; }
void ccfm_result_free(ccfm_result* result) { delete result; }
void ccfm_density_free(ccfm_density* density) { delete density; }
void ccfm_dis_free(ccfm_dis* dis) { delete dis; }
void ccfm_kernel_free(ccfm_kernel* kernel) { delete kernel; }
void ccfm_prepared_free(ccfm_prepared* prepared) { delete prepared; }
