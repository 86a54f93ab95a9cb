#include "program.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <sstream>
#include <utility>

namespace ptx {
namespace {

/// Splits at blanks and at punctuation. `kept` characters become words of their own.
std::vector<std::string> words_of(const std::string& text, const std::string& kept = "") {
  std::string spaced;
  for (const char c : text) {
    const bool parts = std::string_view("{}[]()|,+").find(c) != std::string::npos;
    spaced += kept.find(c) != std::string::npos ? std::string{' ', c, ' '} : std::string(1, parts ? ' ' : c);
  }
  std::vector<std::string> words;
  std::istringstream stream(spaced);
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

class Parser {
 public:
  Kernel parse(const std::string& parameters, const std::string& body) {
    std::istringstream declarations(parameters);
    std::size_t bytes = 0;
    for (std::string text; std::getline(declarations, text, ',');) {
      if (!words_of(text).empty()) kernel_.parameters.push_back(declare(words_of(text), bytes));
    }
    std::istringstream statements(body);
    for (std::string text; std::getline(statements, text, ';');) add_statement(words_of(text, "+{"));
    for (Instruction& instruction : kernel_.code) {
      if (instruction.flow == Flow::branch) instruction.target = labels_.at(instruction.label);
    }
    find_rejoins();
    return std::move(kernel_);
  }

 private:
  /// `.space [.align N] .type [attributes] name [count]`. The name then stands for its offset.
  Parameter declare(const std::vector<std::string>& words, std::size_t& bytes) {
    const bool aligned = words[1] == ".align";
    const std::size_t width = std::stoul(words[aligned ? 3 : 1].substr(2)) / 8;
    const std::size_t alignment = aligned ? std::stoul(words[2]) : width;
    const bool array = std::isdigit(words.back()[0]) != 0;
    const Parameter place{(bytes + alignment - 1) / alignment * alignment,
                          array ? width * std::stoul(words.back()) : width};
    bytes = place.offset + place.size;
    kernel_.constants[names_[words[words.size() - (array ? 2 : 1)]] = kernel_.registers++] = place.offset;
    return place;
  }

  std::uint32_t operand(const std::string& word) {
    if (const auto known = names_.find(word); known != names_.end()) return known->second;
    if (word[0] == '-' || std::isdigit(word[0]) != 0) {
      kernel_.constants[kernel_.registers] =
          word.starts_with("0f") ? std::stoull(word.substr(2), nullptr, 16) : std::stoull(word, nullptr, 0);
    } else if (word != "_" &&
               std::find(declared_.begin(), declared_.end(),
                         word.substr(0, word.find_last_not_of("0123456789") + 1)) == declared_.end()) {
      give_up("unknown operand " + word);
    }
    return names_[word] = kernel_.registers++;
  }

  void add_statement(const std::vector<std::string>& words) {
    auto word = words.begin();
    for (; word != words.end() && (*word == "{" || word->ends_with(':')); ++word)
      labels_[word->substr(0, word->size() - 1)] = kernel_.code.size();
    if (word == words.end() || *word == ".pragma") return;
    if (*word == ".shared") {
      declare({word, words.end()}, kernel_.shared_bytes);
    } else if (*word == ".reg") {
      for (word += 2; word != words.end(); ++word)
        declared_.push_back(word->substr(0, word->find_first_of("<0123456789")));
    } else {
      add_instruction(word, words.end());
    }
  }

  template <class Iterator>
  void add_instruction(Iterator word, Iterator end) {
    Instruction& instruction = kernel_.code.emplace_back();
    if (word->starts_with('@')) {
      instruction.negated = word->starts_with("@!");
      instruction.guard = operand((word++)->substr(instruction.negated ? 2 : 1));
    }
    instruction.opcode = *word++;
    if (instruction.opcode.starts_with("bra")) instruction.label = *word++;
    for (; word != end; ++word) {
      if (*word == "+") {
        instruction.offset = std::stoll(*++word);
      } else if (*word == "{") {
        instruction.has_two_results = instruction.operands.empty();
      } else {
        instruction.operands.push_back(operand(*word));
      }
    }
    decode(instruction);
  }

  /// Immediate post-dominators, by the iteration of Cooper, Harvey and Kennedy.
  void find_rejoins() {
    std::vector<Instruction>& code = kernel_.code;
    const std::size_t end = code.size();
    std::vector<std::vector<std::size_t>> after(end + 1);
    std::vector<std::vector<std::size_t>> before(end + 1);
    for (std::size_t i = 0; i < end; ++i) {
      const bool jumps = code[i].flow == Flow::branch || code[i].flow == Flow::exit;
      if (jumps) after[i].push_back(code[i].flow == Flow::exit ? code[i].target = end : code[i].target);
      if (!jumps || code[i].guard != kTrue) after[i].push_back(i + 1);
      for (const std::size_t next : after[i]) before[next].push_back(i);
    }
    std::vector<std::size_t> order;  // Postorder of the reversed graph.
    std::vector<std::size_t> number(end + 1);
    const std::function<void(std::size_t)> visit = [&](std::size_t i) {
      number[i] = 1;
      for (const std::size_t earlier : before[i]) {
        if (number[earlier] == 0) visit(earlier);
      }
      order.push_back(i);
      number[i] = order.size();
    };
    visit(end);
    std::vector<std::size_t> rejoin(end + 1);  // 0 is none: nothing leads back to the first instruction.
    rejoin[end] = end;
    for (bool changed = true; std::exchange(changed, false);) {
      for (auto i = order.rbegin() + 1; i != order.rend(); ++i) {
        std::size_t common = 0;
        for (std::size_t next : after[*i]) {
          if (rejoin[next] == 0) continue;
          while (common != 0 && common != next)
            number[common] < number[next] ? common = rejoin[common] : next = rejoin[next];
          common = next;
        }
        changed = std::exchange(rejoin[*i], common) != common || changed;
      }
    }
    for (std::size_t i = 0; i < end; ++i) code[i].rejoin = rejoin[i];
  }

  Kernel kernel_{{}, {}, {{kTrue, 1}}};
  std::map<std::string, std::uint32_t> names_ = {{"%tid.x", kThread},  {"%ntid.x", kBlockSize},
                                                 {"%ctaid.x", kBlock}, {"%nctaid.x", kBlocks},
                                                 {"%laneid", kLane},   {"%lanemask_ge", kLanesFromOwn}};
  std::vector<std::string> declared_;  ///< Names of registers, without their numbers.
  std::map<std::string, std::size_t> labels_;
};

}  // namespace

void give_up(const std::string& cause) {
  std::fprintf(stderr, "PTX interpreter: %s\n", cause.c_str());
  std::_Exit(70);
}

Kernel parse_kernel(const std::string& text, const std::string& name) {
  const std::size_t entry = text.find(".entry " + name + "(");
  if (entry == std::string::npos) give_up("the PTX has no kernel " + name);
  const std::size_t open = text.find('(', entry) + 1;
  const std::size_t begin = text.find("\n{", open);
  std::istringstream lines(text.substr(begin, text.find("\n\n}", begin) - begin));
  std::string body;
  for (std::string line; std::getline(lines, line);) body += line.substr(0, line.find("//")) + ' ';
  return Parser().parse(text.substr(open, text.find(')', open) - open), body);
}

}  // namespace ptx
