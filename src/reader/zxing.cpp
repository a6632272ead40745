#include "reader/zxing.h"

#define ZX_USE_UTF8
#include <ZXing/ReadBarcode.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>
#include <vector>

namespace
{

constexpr int module_pixels = 2;
constexpr int linear_quiet_modules = 12;
constexpr int matrix_quiet_modules = 2;

/* In the order of lm_symbology. */
constexpr ZXing::BarcodeFormat formats[] = {
    ZXing::BarcodeFormat::Code128,
    ZXing::BarcodeFormat::Code39,
    ZXing::BarcodeFormat::DataMatrix,
    ZXing::BarcodeFormat::QRCode,
};

auto options_for(lm_symbology symbology)
{
#if __has_include(<ZXing/ReaderOptions.h>) /* 2.2 and later */
    ZXing::ReaderOptions options;
    options.setTextMode(ZXing::TextMode::Plain);
    options.setTryInvert(false);
#else
    ZXing::DecodeHints options;
#endif
    options.setFormats(formats[symbology]);
    options.setBinarizer(ZXing::Binarizer::FixedThreshold);
    options.setIsPure(true);
    options.setMinLineCount(1);
    options.setTryHarder(false);
    options.setTryRotate(false);
    options.setTryDownscale(false);
    return options;
}

/*
 * In a QR symbol with FNC1, as GS1's are, "%%" stands for '%' (ISO/IEC 18004). ZXing 1.4 drops the
 * rest of the segment after it, and its result does not show whether that happened.
 */
template <typename Result> bool may_be_cut_short([[maybe_unused]] const Result &result)
{
#if __has_include(<ZXing/Barcode.h>) /* 2.3 and later */
    return false;
#else
    bool has_fnc1 = result.symbologyIdentifier() >= "]Q3";
    return result.format() == ZXing::BarcodeFormat::QRCode && has_fnc1 &&
           result.text().find('%') != std::string::npos;
#endif
}

std::string decode(lm_symbology symbology, const uint8_t *modules, int columns, int rows)
{
    int margin_x = rows == 1 ? linear_quiet_modules : matrix_quiet_modules;
    int margin_y = rows == 1 ? 0 : matrix_quiet_modules;
    int width = (columns + 2 * margin_x) * module_pixels;
    int height = (rows + 2 * margin_y) * module_pixels;
    std::vector<uint8_t> pixels(static_cast<size_t>(width) * height, UINT8_MAX);
    for (int y = 0; y < rows * module_pixels; y++) {
        uint8_t *row = &pixels[(y + margin_y * module_pixels) * width + margin_x * module_pixels];
        for (int x = 0; x < columns * module_pixels; x++) {
            row[x] = modules[y / module_pixels * columns + x / module_pixels] ? 0 : UINT8_MAX;
        }
    }
    ZXing::ImageView view(pixels.data(), width, height, ZXing::ImageFormat::Lum);
    auto result = ZXing::ReadBarcode(view, options_for(symbology));
    return result.isValid() && !may_be_cut_short(result) ? result.text() : std::string();
}

} // namespace

lm_status lm_zxing_decode(lm_symbol *symbol, const uint8_t *modules, int columns, int rows)
{
    try {
        std::string text = decode(symbol->symbology, modules, columns, rows);
        if (text.empty()) {
            return LM_NOT_FOUND;
        }
        void *copy = std::malloc(text.size() + 1);
        if (!copy) {
            return LM_NO_MEMORY;
        }
        symbol->text = static_cast<char *>(std::memcpy(copy, text.c_str(), text.size() + 1));
        symbol->length = text.size();
        return LM_OK;
    } catch (const std::bad_alloc &) {
        return LM_NO_MEMORY;
    } catch (...) {
        return LM_NOT_FOUND; /* it throws on some malformed content */
    }
}
