#include "settings/settings.hpp"

namespace ccfm {

bool StartForm::serves(const Scheme& scheme, Parton parton) const {
  return !scheme.has_flavours && !is_valence(parton);
}

std::vector<Parameter> StartForm::parameters() const {
  std::vector<Parameter> list;
  list.reserve(numbers.size());
  for (const Number& one : numbers) {
    list.push_back(
        {one.name, Parameter::Needs::fold, one.legal, one.usual_bounds,
         [this, &one](const Settings& settings) { return number(settings, one.name); },
         [&one](Settings& settings, double value) { settings.start.parameters[one.name] = value; }});
  }
  return list;
}

double StartForm::number(const Settings& settings, const std::string& number_name) const {
  const auto& given = settings.start.parameters;
  if (const auto found = given.find(number_name); found != given.end()) return found->second;
  for (const Number& one : numbers) {
    if (one.name == number_name) return one.usual_value;
  }
  throw std::logic_error("the form " + name + " has no number " + number_name);
}

}  // namespace ccfm
