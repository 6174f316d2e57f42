MODULE = Authen::Libauth    PACKAGE = Authen::Libauth::Request

void
new(SV *class, libauth_str method, libauth_str target, ...)
  PPCODE:
    RETURN_VALUE(new_request(aTHX_ class_of(aTHX_ class), method, target, NAMED_FROM(3)));

void
from_cgi(SV *class)
  PPCODE:
    RETURN_VALUE(cgi_request(aTHX_ class_of(aTHX_ class)));

void
from_environment(SV *class, SV *variables)
  PPCODE:
    variables = sv_mortalcopy(variables);
    if (!SvROK(variables) || SvTYPE(SvRV(variables)) != SVt_PVHV)
        fail(aTHX_ LIBAUTH_ERROR_ARGUMENT, "variables must be a hash reference");
    RETURN_VALUE(request_from(aTHX_ class_of(aTHX_ class), libauth_request_from_environment,
                              (HV *)SvRV(variables)));

void
set_body(libauth_request *self, libauth_str body)
  PPCODE:
    check(aTHX_ libauth_request_set_body(self, body));
