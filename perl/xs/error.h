/* Failures, as Authen::Libauth::Error objects. */

static void fail(pTHX_ libauth_status status, const char *format, ...)
    __attribute__noreturn__ __attribute__format__(__printf__, pTHX_2, pTHX_3);

static void fail(pTHX_ libauth_status status, const char *format, ...)
{
    HV *fields = newHV();
    SV *error = sv_2mortal(newRV_noinc((SV *)fields));
    va_list arguments;

    va_start(arguments, format);
    (void)hv_stores(fields, "message", vnewSVpvf(format, &arguments));
    va_end(arguments);
    (void)hv_stores(fields, "status", newSViv(status));
    (void)hv_stores(fields, "code", newSVpv(libauth_status_name(status), 0));
    (void)hv_stores(fields, "file", newSVpv(CopFILE(PL_curcop), 0));
    (void)hv_stores(fields, "line", newSVuv(CopLINE(PL_curcop)));
    croak_sv(sv_bless(error, gv_stashpvs("Authen::Libauth::Error", GV_ADD)));
}

/* Dies unless the status is LIBAUTH_OK. */
static void check(pTHX_ libauth_status status)
{
    if (status != LIBAUTH_OK)
        fail(aTHX_ status, "%s", libauth_error_message());
}

/* xsubpp calls this for a wrong number of arguments; Perl's own dies with a plain string. */
#undef croak_xs_usage
#define croak_xs_usage(cv, parameters)                                                \
    fail(aTHX_ LIBAUTH_ERROR_ARGUMENT, "usage: %s::%s(%s)", HvNAME(GvSTASH(CvGV(cv))), \
         GvNAME(CvGV(cv)), parameters)

static SV *error_field(pTHX_ SV *error, const char *name)
{
    SV **field = NULL;

    SvGETMAGIC(error);
    if (SvROK(error) && SvTYPE(SvRV(error)) == SVt_PVHV)
        field = hv_fetch((HV *)SvRV(error), name, (I32)strlen(name), 0);
    if (!field)
        fail(aTHX_ LIBAUTH_ERROR_ARGUMENT, "not an Authen::Libauth::Error");
    return sv_mortalcopy(*field);
}
