/* Headers, fields, cookies and variables, to arrays of libauth_pair that last until the call ends. */

typedef struct {
    const libauth_pair *items;
    size_t count;
} pair_array;

/* Keys and values in turn, unread, so that reading one cannot disturb the iteration. */
static AV *pairs_of(pTHX_ HV *hash)
{
    AV *pairs = (AV *)sv_2mortal((SV *)newAV());
    HE *entry;

    hold(aTHX_ (SV *)hash);
    hv_iterinit(hash);
    while ((entry = hv_iternext(hash))) {
        av_push(pairs, SvREFCNT_inc(hv_iterkeysv(entry)));
        av_push(pairs, SvREFCNT_inc(hv_iterval(hash, entry)));
    }
    return pairs;
}

/* Appends the items of an array reference, or else the value itself. */
static void flatten(pTHX_ AV *flat, SV *value)
{
    SSize_t at, last;
    AV *list;

    hold(aTHX_ value);
    if (SvGMAGICAL(value))
        value = sv_mortalcopy(value);
    if (!is_plain(value, SVt_PVAV)) {
        av_push(flat, SvREFCNT_inc(value));
        return;
    }
    list = (AV *)hold(aTHX_ SvRV(value));
    for (at = 0, last = av_len(list); at <= last; at++) {
        SV **item = av_fetch(list, at, 0);
        av_push(flat, item ? SvREFCNT_inc(*item) : newSV(0));
    }
}

static AV *items_of(pTHX_ SV *value)
{
    AV *items = (AV *)sv_2mortal((SV *)newAV());

    flatten(aTHX_ items, value);
    return items;
}

static void add_pair(pTHX_ SV *buffer, libauth_str name, libauth_str value)
{
    libauth_pair pair;

    pair.name = name;
    pair.value = value;
    sv_catpvn(buffer, (const char *)&pair, sizeof pair);
}

static pair_array pairs_in(SV *buffer)
{
    pair_array pairs;

    pairs.items = (const libauth_pair *)SvPVX(buffer);
    pairs.count = SvCUR(buffer) / sizeof *pairs.items;
    return pairs;
}

/* Names and values in turn, from a hash or from an array that is flat or holds pairs. */
static AV *header_items(pTHX_ SV *headers, const char *noun)
{
    AV *flat = (AV *)sv_2mortal((SV *)newAV()), *items;
    SSize_t at;

    headers = sv_mortalcopy(headers);
    if (!SvOK(headers))
        return flat;
    if (is_plain(headers, SVt_PVHV))
        return pairs_of(aTHX_ (HV *)SvRV(headers));
    if (!is_plain(headers, SVt_PVAV))
        fail(aTHX_ LIBAUTH_ERROR_ARGUMENT, "%ss must be an array or hash reference", noun);
    items = items_of(aTHX_ headers);
    for (at = 0; at <= AvFILLp(items); at++) {
        bool is_value = AvFILLp(flat) % 2 == 0;
        if (is_value)
            av_push(flat, SvREFCNT_inc(AvARRAY(items)[at]));
        else
            flatten(aTHX_ flat, AvARRAY(items)[at]);
    }
    if (AvFILLp(flat) % 2 == 0)
        fail(aTHX_ LIBAUTH_ERROR_ARGUMENT, "%ss must be names and values in pairs", noun);
    return flat;
}

/* A value may be an array, for a name that is repeated. `noun` is for errors. */
static pair_array named_values_of(pTHX_ SV *headers, const char *noun)
{
    AV *items = header_items(aTHX_ headers, noun);
    const char *a_name = FORMAT("a %s's name", noun), *a_value = FORMAT("a %s's value", noun);
    SV *buffer = newSVpvs_flags("", SVs_TEMP);
    SSize_t at, each;

    for (at = 0; at < AvFILLp(items); at += 2) {
        libauth_str name = required_text(aTHX_ AvARRAY(items)[at], a_name);
        AV *values = items_of(aTHX_ AvARRAY(items)[at + 1]);
        for (each = 0; each <= AvFILLp(values); each++)
            add_pair(aTHX_ buffer, name, required_text(aTHX_ AvARRAY(values)[each], a_value));
    }
    return pairs_in(buffer);
}

static pair_array headers_of(pTHX_ SV *headers)
{
    return named_values_of(aTHX_ headers, "header");
}

/* The bytes of a value, or absent for a reference, a handle or decoded text. */
static libauth_str bytes_or_absent(pTHX_ SV *value)
{
    /* In Perl's UTF-8, the characters above 255 are those that start at this byte or higher. */
    const U8 first_wide = 0xC4;
    STRLEN at;

    SvGETMAGIC(value);
    if (SvROK(value) || isGV_with_GP(value))
        return ABSENT;
    if (SvPOKp(value) && SvUTF8(value))
        for (at = 0; at < SvCUR(value); at++)
            if ((U8)SvPVX(value)[at] >= first_wide)
                return ABSENT;
    return fetched_text(aTHX_ value, LIBAUTH_ERROR_ARGUMENT, "a variable");
}

/* Servers and middleware keep all sorts of things beside the CGI variables. */
static pair_array variables_of(pTHX_ HV *environment)
{
    AV *items = pairs_of(aTHX_ environment);
    SV *buffer = newSVpvs_flags("", SVs_TEMP);
    SSize_t at;

    for (at = 0; at < AvFILLp(items); at += 2) {
        libauth_str name = bytes_or_absent(aTHX_ AvARRAY(items)[at]);
        libauth_str value = bytes_or_absent(aTHX_ AvARRAY(items)[at + 1]);
        if (name.ptr && value.ptr)
            add_pair(aTHX_ buffer, name, value);
    }
    return pairs_in(buffer);
}
