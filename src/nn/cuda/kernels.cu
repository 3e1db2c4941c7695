// The kernels behind primitives.rs. `Primitives`, in ../portable/primitives.rs, has their formulas.
//
// Matrices are row-major. Nothing is atomic, so every sum has a fixed order and a run can be repeated
// bit for bit.

#include <stdint.h>

// As in launch.rs.
constexpr int WARP = 32;
constexpr int BLOCK = 256;
constexpr int KEYS_AT_ONCE = 32;

#define KERNEL extern "C" __global__ void __launch_bounds__(BLOCK)

typedef const float* __restrict__ Input;
typedef float* __restrict__ Output;

__device__ size_t thread_index() { return blockIdx.x * size_t(BLOCK) + threadIdx.x; }

// Every thread of the warp gets the result.
__device__ float warp_sum(float value) {
    for (int distance = WARP / 2; distance > 0; distance /= 2) value += __shfl_xor_sync(~0u, value, distance);
    return value;
}

__device__ float warp_max(float value) {
    for (int distance = WARP / 2; distance > 0; distance /= 2) {
        value = fmaxf(value, __shfl_xor_sync(~0u, value, distance));
    }
    return value;
}

// A thread for each value.

KERNEL add_bias(Output y, Input x, Input term, Input bias, size_t count, size_t width) {
    size_t i = thread_index();
    if (i < count) y[i] = x[i] + bias[i % width] + (term ? term[i] : 0.0f);
}

KERNEL gelu(Output y, Input x, size_t count) {
    size_t i = thread_index();
    if (i < count) y[i] = x[i] * normcdff(x[i]);
}

KERNEL gelu_backward(Output grad_x, Input x, Input grad_y, size_t count) {
    constexpr float DENSITY_AT_ZERO = 0.3989422804f;
    size_t i = thread_index();
    if (i >= count) return;
    float density = DENSITY_AT_ZERO * expf(-0.5f * x[i] * x[i]);
    grad_x[i] = grad_y[i] * (normcdff(x[i]) + x[i] * density);
}

struct Keys {
    uint32_t of_part[KEYS_AT_ONCE];
};

// The hash is that of ../kernels/rows.rs, so a GPU drops the values that the CPU does.
KERNEL dropout(Output y, Input x, Keys keys, size_t part_size, float rate) {
    size_t position = thread_index();
    if (position >= part_size) return;
    uint32_t bits = uint32_t(position) * 0x9e3779b1u ^ keys.of_part[blockIdx.y];
    bits = (bits ^ (bits >> 16)) * 0x85ebca6bu;
    bits = (bits ^ (bits >> 13)) * 0xc2b2ae35u;
    uint32_t threshold = uint32_t(double(rate) * double(UINT32_MAX));
    size_t i = blockIdx.y * part_size + position;
    y[i] = x[i] * (bits < threshold ? 0.0f : 1.0f / (1.0f - rate));
}

// Bag b has the entries from starts[b] to starts[b + 1]. Each is a row, and the bits of its weight.
KERNEL sum_bags(Output sums, Input table, const uint32_t* __restrict__ starts, size_t bags, size_t width) {
    size_t i = thread_index();
    if (i >= bags * width) return;
    const uint32_t* entries = starts + bags + 1;
    size_t bag = i / width, column = i % width;
    float sum = 0.0f;
#pragma unroll 8
    for (size_t entry = starts[bag]; entry < starts[bag + 1]; entry++) {
        sum += __uint_as_float(entries[2 * entry + 1]) * table[entries[2 * entry] * width + column];
    }
    sums[i] = sum;
}

// Where value i of one part, [windows, heads, length, size], lies in [windows, length, parts, heads, size].
// The part is the block's y.
__device__ size_t merged_index(size_t i, size_t heads, size_t length, size_t size) {
    size_t row = i / size;
    size_t position = row % length, head = row / length % heads, window = row / length / heads;
    return (((window * length + position) * gridDim.y + blockIdx.y) * heads + head) * size + i % size;
}

KERNEL split_heads(Output parts, Input merged, size_t part_size, size_t heads, size_t length, size_t size) {
    size_t i = thread_index();
    if (i < part_size) parts[blockIdx.y * part_size + i] = merged[merged_index(i, heads, length, size)];
}

KERNEL merge_heads(Output merged, Input first, Input second, Input third, size_t part_size, size_t heads,
                   size_t length, size_t size) {
    size_t i = thread_index();
    const float* part = blockIdx.y == 0 ? first : blockIdx.y == 1 ? second : third;
    if (i < part_size) merged[merged_index(i, heads, length, size)] = part[i];
}

// A block for every WARP columns, whose warps share the rows among them.

KERNEL column_sums(Output sums, Input x, size_t rows, size_t width) {
    constexpr int WARPS = BLOCK / WARP;
    __shared__ float partial_sums[WARPS][WARP];
    int warp = threadIdx.x / WARP, lane = threadIdx.x % WARP;
    size_t column = blockIdx.x * size_t(WARP) + lane;
    float sum = 0.0f;
    if (column < width) {
#pragma unroll 8
        for (size_t row = warp; row < rows; row += WARPS) sum += x[row * width + column];
    }
    partial_sums[warp][lane] = sum;
    __syncthreads();
    if (warp > 0 || column >= width) return;
    for (int other = 1; other < WARPS; other++) sum += partial_sums[other][lane];
    sums[column] = sum;
}

// A warp for each row.

struct Row {
    size_t index;
    // Of its first value in the matrix.
    size_t start;
    int width;

    __device__ explicit Row(size_t width) : index(thread_index() / WARP), start(index * width), width(width) {}

    // Calls `visit` with each column of this thread.
    template <class F> __device__ void each(F visit) const {
#pragma unroll 4
        for (int column = threadIdx.x % WARP; column < width; column += WARP) visit(column);
    }

    template <class F> __device__ float sum(F term) const {
        float total = 0.0f;
        each([&](int column) { total += term(column); });
        return warp_sum(total);
    }

    template <class F> __device__ float mean(F term) const { return sum(term) / width; }

    // ln Σ e^score. The maximum is subtracted first, so that no power overflows.
    template <class F> __device__ float log_sum_exp(F score) const {
        float most = -INFINITY;
        each([&](int column) { most = fmaxf(most, score(column)); });
        most = warp_max(most);
        return most + logf(sum([&](int column) { return expf(score(column) - most); }));
    }
};

KERNEL softmax(Output y, Input x, Input masks, size_t rows, size_t width, size_t rows_per_mask, float scale) {
    Row row(width);
    if (row.index >= rows) return;
    const float* mask = masks + row.index / rows_per_mask * width;
    auto score = [&](int column) { return scale * x[row.start + column] + mask[column]; };
    float log_total = row.log_sum_exp(score);
    row.each([&](int column) { y[row.start + column] = expf(score(column) - log_total); });
}

KERNEL softmax_backward(Output grad_x, Input y, Input grad_y, size_t rows, size_t width, float scale) {
    Row row(width);
    if (row.index >= rows) return;
    float expected = row.sum([&](int column) { return grad_y[row.start + column] * y[row.start + column]; });
    row.each([&](int column) {
        size_t i = row.start + column;
        grad_x[i] = scale * y[i] * (grad_y[i] - expected);
    });
}

KERNEL cross_entropy(Output losses, Input scores, Input targets, size_t rows, size_t width) {
    Row row(width);
    if (row.index >= rows) return;
    auto score = [&](int column) { return scores[row.start + column]; };
    float log_total = row.log_sum_exp(score);
    float loss = row.sum([&](int column) { return targets[row.start + column] * (log_total - score(column)); });
    if (threadIdx.x % WARP == 0) losses[row.index] = loss;
}

KERNEL cross_entropy_backward(Output grad_scores, Input scores, Input targets, Input grad_loss, size_t rows,
                              size_t width) {
    Row row(width);
    if (row.index >= rows) return;
    auto score = [&](int column) { return scores[row.start + column]; };
    auto target = [&](int column) { return targets[row.start + column]; };
    float log_total = row.log_sum_exp(score);
    float all_targets = row.sum(target);
    row.each([&](int column) {
        float probability = expf(score(column) - log_total);
        grad_scores[row.start + column] = *grad_loss * (all_targets * probability - target(column));
    });
}

// Gives a row's values with mean 0 and variance 1.
struct Normalised {
    const float* x;
    float mean;
    float inverse_deviation;

    __device__ Normalised(const Row& row, const float* matrix, float epsilon) : x(matrix + row.start) {
        mean = row.mean([&](int column) { return x[column]; });
        float variance = row.mean([&](int column) { return (x[column] - mean) * (x[column] - mean); });
        inverse_deviation = 1.0f / sqrtf(variance + epsilon);
    }

    __device__ float operator()(int column) const { return (x[column] - mean) * inverse_deviation; }
};

KERNEL layer_norm(Output y, Input x, Input weight, Input bias, size_t rows, size_t width, float epsilon) {
    Row row(width);
    if (row.index >= rows) return;
    Normalised normalised(row, x, epsilon);
    row.each([&](int column) {
        y[row.start + column] = weight ? normalised(column) * weight[column] + bias[column] : normalised(column);
    });
}

KERNEL layer_norm_backward(Output grad_x, Input x, Input weight, Input grad_y, size_t rows, size_t width,
                           float epsilon) {
    Row row(width);
    if (row.index >= rows) return;
    Normalised normalised(row, x, epsilon);
    auto grad = [&](int column) { return grad_y[row.start + column] * (weight ? weight[column] : 1.0f); };
    float mean_grad = row.mean(grad);
    float along = row.mean([&](int column) { return grad(column) * normalised(column); });
    row.each([&](int column) {
        float centred = grad(column) - mean_grad - normalised(column) * along;
        grad_x[row.start + column] = centred * normalised.inverse_deviation;
    });
}

// Many tensors in one launch. Each has a record in a table, and the blocks with one y go through it together.

template <class F> __device__ void each_value(size_t count, F visit) {
    for (size_t i = thread_index(); i < count; i += gridDim.x * size_t(BLOCK)) visit(i);
}

struct Values {
    const float* values;
    size_t count;
};

// Each warp writes one partial sum.
KERNEL sum_squares(Output partial_sums, const Values* table) {
    Values tensor = table[blockIdx.y];
    float sum = 0.0f;
    each_value(tensor.count, [&](size_t i) { sum += tensor.values[i] * tensor.values[i]; });
    sum = warp_sum(sum);
    size_t warp = (blockIdx.y * size_t(gridDim.x) * BLOCK + thread_index()) / WARP;
    if (threadIdx.x % WARP == 0) partial_sums[warp] = sum;
}

struct AdamUpdate {
    float* weights;
    // The running means of the gradient, and then those of its square.
    float* moments;
    const float* gradient;
    size_t count;
    double gradient_scale;
    double weight_scale;
    double step_size;
};

KERNEL adamw(const AdamUpdate* table, float beta_1, float beta_2, float epsilon) {
    AdamUpdate update = table[blockIdx.y];
    float gradient_scale = update.gradient_scale, weight_scale = update.weight_scale, step_size = update.step_size;
    float* means = update.moments;
    float* mean_squares = update.moments + update.count;
    each_value(update.count, [&](size_t i) {
        float gradient = update.gradient[i] * gradient_scale;
        float mean = beta_1 * means[i] + (1.0f - beta_1) * gradient;
        float mean_square = beta_2 * mean_squares[i] + (1.0f - beta_2) * gradient * gradient;
        means[i] = mean;
        mean_squares[i] = mean_square;
        update.weights[i] = update.weights[i] * weight_scale - step_size * mean / (sqrtf(mean_square) + epsilon);
    });
}

struct Move {
    float* values;
    const float* goals;
    size_t count;
};

KERNEL move_towards(const Move* table, float rate) {
    Move move = table[blockIdx.y];
    each_value(move.count, [&](size_t i) { move.values[i] += rate * (move.goals[i] - move.values[i]); });
}
